{
  "variables": { "config": "node scripts/native-config.mjs" },
  "targets": [
    {
      "target_name": "krylov",
      "sources": ["<!@(<(config) sources)"],
      "include_dirs": ["native"],
      "defines": ["<!@(<(config) defines)"],
      "libraries": ["<!@(<(config) libraries)"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags_cc": ["-std=gnu++20", "<!@(<(config) flags)", "-isystem <!(<(config) includes)"],
      "ldflags": ["<!@(<(config) linkFlags)"]
    }
  ]
}
