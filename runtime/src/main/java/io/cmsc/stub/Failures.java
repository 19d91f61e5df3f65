package io.cmsc.stub;

import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Turns what goes wrong around a handler into the status that its caller gets. */
final class Failures {
  private static final Logger logger = Logger.getLogger(ServiceBinder.class.getName());

  static final Status NO_REQUEST = Status.INTERNAL.withDescription("the client sent no request");
  static final Status EXTRA_REQUEST =
      Status.INTERNAL.withDescription("the client sent more than one request");

  private Failures() {}

  /** Checks a handler's reply. */
  static <R> R nonNull(@Nullable R reply) {
    if (reply == null) {
      throw new NullPointerException("the handler returned null in place of a reply");
    }
    return reply;
  }

  /** Ends a call with the status that its handler threw. Anything else stays in the log. */
  static void close(ServerCall<?, ?> call, Throwable thrown) {
    Metadata trailers = new Metadata();
    Status status = Status.fromThrowable(thrown);
    // When it finds no status, fromThrowable makes one whose cause is its argument.
    if (status.isOk() || thrown.equals(status.getCause())) {
      String method = call.getMethodDescriptor().getFullMethodName();
      logger.log(Level.SEVERE, thrown, () -> "The handler of " + method + " threw");
      status =
          Status.UNKNOWN
              .withDescription("the handler threw an exception: see the server's log")
              .withCause(thrown);
    } else {
      // A copy, since closing changes the trailers and an exception may be thrown many times.
      Metadata given = Status.trailersFromThrowable(thrown);
      if (given != null) {
        trailers.merge(given);
      }
    }
    call.close(status, trailers);
    if (thrown instanceof InterruptedException) {
      Thread.currentThread().interrupt();
    }
  }
}
