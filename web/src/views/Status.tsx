import { sentence } from "../format";
import type { Progress } from "../server/protocol";
import type { Task } from "../server/task";

type Props = {
  task: Omit<Task<unknown>, "answer"> | undefined;
  /** Such as "the proof". */
  of: string;
  /** In place of what the library reports. */
  progress?: Progress;
};

/** A task's progress and the way to cancel it, or else why it has no result; and its warnings. */
export function Status({ task, of, progress = task?.progress.value }: Props) {
  if (!task) return null;
  const state = task.state.value;
  return (
    <>
      {state === "running" && (
        <div class="status working">
          <progress
            aria-label={`Progress of ${of}`}
            {...(progress?.total ? { value: progress.done, max: progress.total } : {})}
          />
          <span>{progress?.text ?? "working"}</span>
          <button
            type="button"
            class="quiet"
            aria-label={`Cancel ${of}`}
            onClick={() => task.cancel()}
          >
            Cancel
          </button>
        </div>
      )}
      {state === "cancelled" && (
        <div class="status">
          <span>Cancelled before it was finished.</span>
          <button
            type="button"
            class="quiet"
            aria-label={`Restart ${of}`}
            onClick={() => task.start()}
          >
            Restart
          </button>
        </div>
      )}
      {state === "failed" && (
        <p class="fault" role="alert">
          {sentence(task.reason.value)}
        </p>
      )}
      {task.notes.value.map((note) => (
        <p class="caution" key={note}>
          {sentence(note)}
        </p>
      ))}
    </>
  );
}
