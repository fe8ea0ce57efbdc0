import { Scope } from "../../core/scope.js";

/** A scope inside another that can be emptied again and again, for what an iteration keeps replacing. */
export class Lease extends Scope {
  private readonly held: (() => void)[] = [];

  constructor(parent: Scope) {
    super();
    parent.defer(() => this.release());
  }

  override defer(cleanup: () => void): void {
    this.held.push(cleanup);
  }

  release(): void {
    for (const cleanup of this.held.splice(0).reverse()) cleanup();
  }
}
