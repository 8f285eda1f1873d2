import { sentence } from "../format";
import type { Progress } from "../server/protocol";
import type { Task } from "../server/task";

type Props = {
  task: Omit<Task<unknown>, "answer"> | undefined;
  /** Such as "the proof". */
  of: string;
  /** In place of what the library reports. */
  progress?: Progress;
  /** In place of stopping the task alone. What the address asks for must leave it too. */
  onCancel?: () => void;
};

/** A task's progress and the way to cancel it, or else why it has no result; and its warnings. */
export function Status({ task, of, progress = task?.progress.value, onCancel }: Props) {
  if (!task) return null;
  const { isRunning } = task;
  const verb = isRunning ? "Cancel" : "Restart";
  return (
    <>
      {(isRunning || task.state.value === "cancelled") && (
        <div class={isRunning ? "status working" : "status"}>
          {isRunning && (
            <progress
              aria-label={`Progress of ${of}`}
              {...(progress?.total ? { value: progress.done, max: progress.total } : {})}
            />
          )}
          <span>
            {isRunning ? (progress?.text ?? "working") : "Cancelled before it was finished."}
          </span>
          <button
            type="button"
            class="quiet"
            aria-label={`${verb} ${of}`}
            onClick={isRunning ? (onCancel ?? (() => task.cancel())) : () => task.start()}
          >
            {verb}
          </button>
        </div>
      )}
      {task.state.value === "failed" && (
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
