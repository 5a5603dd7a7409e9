// What the page and its worker say to each other. The crate in ../src has the same types.

export interface Request {
  language: string;
  source: string;
  input: string;
  tower: number;
  collapse: boolean;
  strategy: string;
}

export interface Failure {
  message: string;
  place?: [line: number, column: number];
}

export interface Output {
  text: string;
  isCut: boolean;
  failure?: Failure;
}

export interface Run {
  output: Output;
  warning?: string;
  steps: number;
  milliseconds: number;
  collapsingMilliseconds: number;
}

export interface Steps {
  lines: string[];
  diagrams: (string | undefined)[];
  failure?: Failure;
}

/** Each job, with its answer. */
export interface Answers {
  run: Run;
  residual: Output;
  trace: Steps;
  rust: { code?: string; failure?: Failure };
}

export interface Question {
  job: keyof Answers;
  request: Request;
}

export type Reply<Answer> = { answer: Answer } | { crash: string };
