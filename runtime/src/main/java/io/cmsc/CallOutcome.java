package io.cmsc;

import io.cmsc.grpc.OutcomeCause;

/** Whether a failed call ran. */
public enum CallOutcome {
  /** The server's own answer arrived, and the failure is that answer. */
  COMPLETED,

  /** The call has not run and never will, so sending it again is safe. */
  NOT_EXECUTED,

  /** The call ran once or not at all. {@link Settlement#of} can often tell which, later. */
  UNKNOWN;

  /**
   * Returns the outcome of the call that failed with {@code failure}, which may be wrapped, as in
   * an {@code ExecutionException}. Anything that did not come from a CMSC channel is {@link
   * #UNKNOWN}.
   */
  public static CallOutcome of(Throwable failure) {
    OutcomeCause cause = OutcomeCause.find(failure);
    if (cause == null) {
      return UNKNOWN;
    }
    return switch (cause.kind()) {
      case COMPLETED -> COMPLETED;
      case NOT_EXECUTED -> NOT_EXECUTED;
      case UNKNOWN -> UNKNOWN;
    };
  }
}
