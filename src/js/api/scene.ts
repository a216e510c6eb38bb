import type { Model } from "./model.js";

const forgotten = new FinalizationRegistry<Model>((model) => model.dispose());

/** A loaded model, which can be drawn many times. */
export class Scene {
  /** Faults that were worked around. */
  readonly warnings!: string[];
  /** Advice. */
  readonly notes!: string[];
  readonly animations!: { name: string; seconds: number }[];
  // Names, any of which may be empty. The keywords take a name or its place in the list.
  readonly variants!: string[];
  readonly cameras!: string[];
  readonly scenes!: string[];
  // The names that `material`, `hide`, `only` and `focus` choose from.
  readonly parts!: string[];
  readonly materials!: string[];
  readonly #model: Model;

  /** @internal */
  constructor(model: Model) {
    Object.assign(this, model.facts);
    this.#model = model;
    forgotten.register(this, model);
  }

  /** @internal */
  static modelOf(scene: Scene): Model {
    return scene.#model;
  }

  /** Frees its memory, once the frames that were asked for are drawn. */
  dispose(): void {
    this.#model.dispose();
  }
}
