package io.cmsc;

import io.grpc.StatusRuntimeException;
import java.util.concurrent.CompletableFuture;

/**
 * How a unary call ended, as a value. A generated result client returns it in place of throwing, so
 * that the caller cannot forget the case where the outcome is unknown.
 *
 * @param <T> the method's reply type
 */
public sealed interface CallResult<T> {
  /** The call ran, and this is its reply. */
  record Replied<T>(T reply) implements CallResult<T> {}

  /** The server answered the call with this error. */
  record Failed<T>(StatusRuntimeException error) implements CallResult<T> {}

  /** The call has not run and never will, so sending it again is safe. */
  record NotExecuted<T>(StatusRuntimeException error) implements CallResult<T> {}

  /** The call ran once or not at all. {@code settlement} can often tell which, later. */
  record Unknown<T>(StatusRuntimeException error, CompletableFuture<Settlement<T>> settlement)
      implements CallResult<T> {}

  /**
   * Returns the result of the call that failed with {@code error}, on any stub. A failure that did
   * not come from a CMSC channel is {@link Unknown}, and never settles to anything better.
   */
  static <T> CallResult<T> ofFailure(StatusRuntimeException error, Class<T> replyType) {
    return switch (CallOutcome.of(error)) {
      case COMPLETED -> new Failed<>(error);
      case NOT_EXECUTED -> new NotExecuted<>(error);
      case UNKNOWN -> new Unknown<>(error, Settlement.of(error, replyType));
    };
  }
}
