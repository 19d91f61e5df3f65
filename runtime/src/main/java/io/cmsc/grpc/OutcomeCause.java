package io.cmsc.grpc;

import io.grpc.StatusException;
import io.grpc.StatusRuntimeException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The cause of every failed call's status, which says whether the call ran. A cause never crosses
 * the network, so a handler that rethrows a downstream failure cannot pass its outcome on.
 */
public final class OutcomeCause extends Exception {
  private static final long serialVersionUID = 1L;
  private static final int MAX_DEPTH = 64;

  /** The public {@code CallOutcome}, for the layers below it. */
  public enum Kind {
    COMPLETED,
    NOT_EXECUTED,
    UNKNOWN
  }

  private final Kind kind;
  private final transient @Nullable CompletableFuture<Fate> fate;

  public OutcomeCause(Kind kind, CompletableFuture<Fate> fate, @Nullable Throwable cause) {
    super(
        switch (kind) {
          case COMPLETED -> "outcome COMPLETED: this is the server's own answer";
          case NOT_EXECUTED -> "outcome NOT_EXECUTED: the call has not run and never will";
          case UNKNOWN -> "outcome UNKNOWN: the call ran once or not at all";
        },
        cause,
        false,
        false);
    this.kind = kind;
    this.fate = fate;
  }

  /**
   * Finds the outcome of the call that {@code failure} is about. Only the outermost gRPC status
   * counts: one further down belongs to another call, such as one whose failure cancelled this.
   */
  public static @Nullable OutcomeCause find(@Nullable Throwable failure) {
    Throwable link = failure;
    for (int depth = 0; link != null && depth < MAX_DEPTH; depth++) {
      if (link instanceof OutcomeCause found) {
        return found;
      }
      if (link instanceof StatusRuntimeException || link instanceof StatusException) {
        return link.getCause() instanceof OutcomeCause found ? found : null;
      }
      link = link.getCause();
    }
    return null;
  }

  public Kind kind() {
    return kind;
  }

  public CompletableFuture<Fate> fate() {
    return fate != null
        ? fate
        : CompletableFuture.completedFuture(new Fate.Unsettled("the failure was deserialized"));
  }
}
