export { type Curve, convergencePlot, type PlotOptions, patternPlot, spectrumPlot } from "./charts.js";
export { type FieldPlotOptions, fieldPlot } from "./field.js";
export { htmlReport, type ReportedResult } from "./report.js";
