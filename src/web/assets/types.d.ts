// The parts of the API's JSON that the page reads. Only the type checker loads this file.

export interface Page<T> {
  data: T[];
  next: string | null;
}

export interface Access {
  write: boolean;
  anonymous: boolean;
}

export interface Guarantee {
  ratio: number;
  additive: number;
}

interface SessionBase {
  id: string;
  container: number[];
  algorithm: string;
  state: "open" | "closed";
  created_at: string;
  incarnation: number;
  last_event: number;
}

export interface HistoryPoint {
  items: number;
  used: number;
  lower_bound: number;
}

export interface PackingSession extends SessionBase {
  kind: "bins" | "strip";
  m: number;
  p?: number;
  classes?: number;
  resolution: number | null;
  rotate?: string;
  gap?: number;
  max_weight?: number;
  max_bins?: number;
  support?: number;
  stats: HistoryPoint & { fill: number };
  guarantee: Guarantee | null;
}

export type JobState = "waiting" | "running" | "finished" | "cancelled" | "failed";

export interface MeshSession extends SessionBase {
  kind: "mesh";
  clock: "wall" | "manual";
  movable: boolean;
  stats: Record<JobState | "now" | "utilization" | "mean_wait", number>;
}

export type Session = PackingSession | MeshSession;

export interface Algorithm {
  name: string;
  summary: string;
  sessions: { kind: string; sides: number; default: boolean; settings: string[] }[];
}

interface Placed {
  index: number;
  id: string | null;
  size: number[];
  position: number[];
}

export interface Item extends Placed {
  bin: number;
  weight?: number;
}

export interface Bin {
  bin: number;
  items: number;
  fill: number;
  weight?: number;
}

export interface Job extends Placed {
  state: JobState;
  submitted: number;
  start: number;
  end: number;
}

export interface Outage extends Omit<Placed, "id"> {
  start: number;
  end: number | null;
}

/** The part of a session's page that depends on its kind. */
export interface Panel<S> {
  element: HTMLElement;
  /** The first one sends an item or a job, which a closed session refuses. */
  actions: HTMLButtonElement[];
  update(session: S): Promise<unknown>;
}
