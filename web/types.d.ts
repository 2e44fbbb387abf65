// What passes between the page, its worker and the module of crates/web. Terms are always strings.

/** A form's fields. The one that is named after the job comes first. */
export type Fields = Record<string, string>;

export interface Refusal {
  field?: string | null;
  message: string;
  /** The command that does a job which is too large for the page. */
  command?: string | null;
}

export interface Gallery {
  viewBox: string;
  dotsSvg: string;
  shapes: { corners: string; isTilted: boolean; placements: string }[];
}

type Row = [n: string, value: string];

export interface Answers {
  sequences: { name: string; oeis: string }[];
  count: {
    command: string;
    fileName: string;
    grid: string;
    value: string;
    gallery: Gallery | null;
  };
  table: {
    command: string;
    fileName: string;
    oeis: string;
    rowCount: number;
    head: Row[];
    tail: Row[];
  };
  check: {
    command: string;
    isOk: boolean;
    wrongValues: string[];
    summary: string;
    warnings: string[];
  };
  plot: { command: string; fileName: string; isSpectrum: boolean };
}

/** The jobs that have a form. */
export type Job = Exclude<keyof Answers, "sequences">;

export interface Request {
  module: WebAssembly.Module;
  job: keyof Answers;
  fields: Fields;
  input: Blob;
}

export type Message<Answer = unknown> =
  | { progress: number }
  | { notice: string }
  | { bytes: Uint8Array<ArrayBuffer> }
  | { answer: Answer }
  | { refusal: Refusal };

export type Outcome<Answer> =
  | { answer: Answer; file: Blob; notices: string[]; seconds: number }
  | { refusal: Refusal }
  | { stopped: true };
