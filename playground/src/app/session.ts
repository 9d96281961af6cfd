// All that a link or a draft holds.

export const VIEWS = ["output", "compare", "objects", "export", "differ"] as const;
export type View = (typeof VIEWS)[number];

export interface Session {
  code: string;
  /** The program's standard input. */
  input: string;
  /** The model that it is run and checked under. */
  model: string;
  /** The models that it is compared under. */
  models: string[];
  view: View;
}

export interface Example {
  group: string;
  title: string;
  code: string;
  /** A lesson's models, as `--models` takes them. */
  models: string | null;
  /** It is what a first visit opens. */
  isFirst: boolean;
}
