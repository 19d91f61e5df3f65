package io.cmsc;

import io.cmsc.grpc.Fate;
import io.cmsc.grpc.OutcomeCause;
import io.grpc.StatusRuntimeException;
import java.util.concurrent.CompletableFuture;

/**
 * What became of a failed call. The channel goes on asking the server through the settle window, so
 * an unknown outcome settles once the network heals.
 *
 * @param <T> the method's reply type
 */
public sealed interface Settlement<T> {
  /** The call has not run and never will, so sending it again is safe. */
  record NeverRan<T>() implements Settlement<T> {}

  /** The call ran, and this is its reply. */
  record Replied<T>(T reply) implements Settlement<T> {}

  /** The server answered the call with this error. */
  record Failed<T>(StatusRuntimeException error) implements Settlement<T> {}

  /** The call started, and no reply is to be had: it was cancelled, or its replies are a stream. */
  record Started<T>() implements Settlement<T> {}

  /** Still unknown, for good: the server restarted or stayed silent, or the channel was closed. */
  record Unsettled<T>(String reason) implements Settlement<T> {}

  /**
   * Returns what became of the call that failed with {@code failure}, on any stub. The future
   * completes by the end of the settle window, and never on a network thread.
   *
   * @param replyType the method's reply type; with another, the future fails with a {@code
   *     ClassCastException}
   */
  static <T> CompletableFuture<Settlement<T>> of(Throwable failure, Class<T> replyType) {
    OutcomeCause cause = OutcomeCause.find(failure);
    if (cause == null) {
      return CompletableFuture.completedFuture(
          new Unsettled<>("the failure is not that of a call on a CMSC channel"));
    }
    return cause.fate().thenApplyAsync(fate -> typed(fate, replyType));
  }

  private static <T> Settlement<T> typed(Fate fate, Class<T> replyType) {
    if (fate instanceof Fate.NeverRan) {
      return new NeverRan<>();
    }
    if (fate instanceof Fate.Unsettled unsettled) {
      return new Unsettled<>(unsettled.reason());
    }
    if (fate instanceof Fate.Answered answer) {
      if (!answer.status().isOk()) {
        OutcomeCause completed =
            new OutcomeCause(
                OutcomeCause.Kind.COMPLETED, CompletableFuture.completedFuture(fate), null);
        return new Failed<>(
            answer.status().withCause(completed).asRuntimeException(answer.trailers()));
      }
      Object reply = answer.reply();
      if (reply != null) {
        return new Replied<>(replyType.cast(reply));
      }
    }
    return new Started<>();
  }
}
