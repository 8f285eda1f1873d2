/** A request to the server, as signals that follow its course. */

import { batch, effect, type ReadonlySignal, signal, untracked } from "@preact/signals";
import { cancel, send } from "./connection";
import type { Answers, Kind, Progress, Questions, Reply, Request, TableName } from "./protocol";

/** The tasks whose kernels the server is compiling. */
export const compiling = signal<readonly object[]>([]);

export class Task<Answer> {
  readonly state = signal<"running" | "done" | "failed" | "cancelled">("running");
  /** The latest. Some requests are answered roughly at first. */
  readonly answer = signal<Answer | undefined>(undefined);
  readonly progress = signal<Progress | undefined>(undefined);
  readonly notes = signal<readonly string[]>([]);
  readonly reason = signal("");
  id = 0;

  constructor(
    private readonly request: Request,
    private readonly onAnswer?: (answer: Answer, id: number) => void,
    known?: Answer,
  ) {
    if (known) [this.answer.value, this.state.value] = [known, "done"];
    else this.start();
  }

  get isRunning(): boolean {
    return this.state.value === "running";
  }

  start(): void {
    batch(() => {
      [this.state.value, this.progress.value, this.notes.value] = ["running", undefined, []];
    });
    this.id = send<Answer>(this.request, (reply) => this.hear(reply));
  }

  cancel(): void {
    cancel(this.id);
    this.setCompiling(false);
    if (this.state.peek() === "running") this.state.value = "cancelled";
  }

  private hear(reply: Reply<Answer>): void {
    if ("answer" in reply) {
      this.answer.value = reply.answer;
      this.onAnswer?.(reply.answer, this.id);
    } else if ("progress" in reply) {
      this.progress.value = reply.progress;
    } else if ("compiling" in reply) {
      this.setCompiling(reply.compiling);
    } else if ("note" in reply) {
      this.notes.value = [...this.notes.value, reply.note];
    } else {
      this.setCompiling(false);
      this.reason.value = reply.end ?? "";
      this.state.value = reply.end === null ? "done" : "failed";
    }
  }

  private setCompiling(isCompiling: boolean): void {
    const others = compiling.peek().filter((task) => task !== this);
    if (isCompiling) compiling.value = [...others, this];
    else if (others.length < compiling.peek().length) compiling.value = others;
  }
}

export type TaskOf<K extends Kind> = Task<Answers[K]>;

export function ask<K extends Kind>(
  table: TableName,
  kind: K,
  question: Questions[K],
  onAnswer?: (answer: Answers[K]) => void,
): TaskOf<K> {
  const isForetold = foretold?.text === textOf(table, kind, question);
  const known = isForetold ? (foretold?.answer as Answers[K]) : undefined;
  return new Task({ action: "ask", table, question: { ...question, kind } }, onAnswer, known);
}

let foretold: { text: string; answer: unknown } | undefined;

/** Say that the answer to that question has come already, with another. */
export function foretell<K extends Kind>(
  table: TableName,
  kind: K,
  question: Questions[K],
  answer: Answers[K],
): void {
  foretold = { text: textOf(table, kind, question), answer };
}

function textOf<K extends Kind>({ id }: TableName, kind: K, question: Questions[K]): string {
  return JSON.stringify([id, kind, question]);
}

export function answersOf<Answer>(tasks: (Task<Answer> | undefined)[]): Answer[] {
  return tasks.flatMap((task) => task?.answer.value ?? []);
}

/**
 * One task for each question that is `wanted` about the table, at the same index.
 *
 * A task is cancelled and forgotten once its question or its table goes, so no stale answer can be
 * drawn. Only a question that differs in `loosely` alone shows the last answer until it has its own.
 */
export function tasksFor<K extends Kind>(
  table: ReadonlySignal<TableName | null>,
  kind: K,
  wanted: () => (Questions[K] | null)[],
  loosely?: keyof Questions[K],
): ReadonlySignal<(TaskOf<K> | undefined)[]> {
  const tasks = signal<(TaskOf<K> | undefined)[]>([]);
  let known = new Map<string, { task: TaskOf<K>; subject: string }>();
  effect(() => {
    const [about, questions, before] = [table.value, wanted(), known];
    known = new Map();
    untracked(() => {
      const now = questions.map((question) => {
        if (!about || !question) return undefined;
        const key = textOf(about, kind, question);
        const subject = textOf(about, kind, loosely ? { ...question, [loosely]: 0 } : question);
        let task = (known.get(key) ?? before.get(key))?.task;
        if (!task) {
          task = ask(about, kind, question);
          const last = [...before.values()].find((each) => each.subject === subject);
          task.answer.value ??= last?.task.answer.value;
        }
        known.set(key, { task, subject });
        return task;
      });
      for (const [key, { task }] of before) if (!known.has(key)) task.cancel();
      const isSame = now.length === tasks.value.length && now.every((t, i) => t === tasks.value[i]);
      if (!isSame) tasks.value = now;
    });
  });
  return tasks;
}
