// What passes between the page, its worker and the module of crates/web. Terms are always strings.

/** A form's fields. The one that is named after the job comes first. */
export type Fields = Record<string, string>;

export interface Question {
  job: Job;
  fields: Fields;
  files: File[];
  /** Why the address that it came from is refused. */
  fault?: { message: string; address: string };
  result?: Result;
}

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
  /** Sums of placements. */
  aligned: string;
  tilted: string;
  total: string;
}

export interface Verdict {
  command: string;
  isOk: boolean;
  wrongValues: string[];
  summary: string;
  warnings: string[];
}

type Row = [n: string, value: string];

export interface Answers {
  count: {
    command: string;
    fileName: string;
    title: string;
    value: string;
    gallery: Gallery | null;
  };
  table: {
    command: string;
    fileName: string;
    oeis: string;
    qualifiers: string;
    rowCount: number;
    head: Row[];
    tail: Row[];
  };
  check: { command: string; files: { name?: string; verdict?: Verdict; refusal?: Refusal }[] };
  plot: { command: string; fileName: string; isSpectrum: boolean };
}

/** The jobs that have a form. */
export type Job = keyof Answers;

/** A piece of a large value. */
export interface Part {
  numbers: number[];
  cost: number;
}

/** What the module answers to each request. */
export interface Reply extends Pick<Answers, "table" | "plot"> {
  choices: Record<string, [value: string, label: string][]>;
  count: Answers["count"] | { parts: Part[] };
  part: { numbers: number[]; sum: string; backEnd: string };
  check: Verdict;
}

export interface Request {
  job: keyof Reply;
  fields: Fields;
  /** Whether the module still has its relaxed products. */
  isRelaxed?: boolean;
  workers?: number;
  part?: Part;
  sums?: Reply["part"][];
  /** The file to check, and all that are checked with it. */
  name?: string;
  names?: string[];
  /** The file's bytes as the browser states them. */
  size?: number;
}

export interface Order {
  module: WebAssembly.Module;
  request: Request;
  input?: Blob;
}

export type Message<Answer = unknown> =
  | { progress: number }
  | { notice: string }
  | { bytes: Uint8Array<ArrayBuffer> }
  | { answer: Answer }
  | { refusal: Refusal };

export interface Result {
  answer: Answers[Job];
  file: Blob;
  notices: string[];
  seconds: number;
}

export type Outcome = Result | { refusal: Refusal } | { stopped: true };
