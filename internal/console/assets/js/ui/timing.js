/**
 * Returns a function that runs task, and aborts the signal of the run before, so that
 * a slow answer never replaces a newer one. It takes a delay in ms, to wait out typing,
 * and any further arguments for task.
 */
export function latest(task, outer) {
  let current;
  outer?.addEventListener('abort', () => current?.abort());
  return (delay = 0, ...rest) => {
    current?.abort();
    const { signal } = (current = new AbortController());
    setTimeout(() => signal.aborted || outer?.aborted || task(signal, ...rest), delay);
  };
}

/**
 * Runs task now, and each second while the page is in sight, until signal aborts. It
 * gives report each run's error, or undefined. It returns a function that runs task at once.
 */
export function poll(task, report, signal) {
  const run = latest(async (current) => {
    const error = document.hidden ? undefined : await task(current).then(() => undefined, (reason) => reason);
    if (current.aborted) return;
    report(error);
    run(1000);
  }, signal);
  run();
  return () => run();
}
