package io.cmsc.cli;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.cmsc.CallOutcome;
import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscStats;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Objects;

/** A channel to one server, for the length of a command. */
final class Connection implements AutoCloseable {
  private static final Duration LOOK_UP_LIMIT = Duration.ofSeconds(5);

  /** A look-up that the server did not answer, or answered with an error. */
  static final class LookUpException extends IOException {
    private static final long serialVersionUID = 1;

    private final Status.Code code;

    LookUpException(String what, Status status) {
      super("cannot get " + what + ": " + describe(status));
      this.code = status.getCode();
    }

    boolean isUnimplemented() {
      return code == Status.Code.UNIMPLEMENTED;
    }
  }

  private final String name;
  private final LogPrinter log;
  private final ManagedChannel channel;

  /** On Ctrl-C, so that the server hears of the end and does not wait out a lifetime. */
  private final Thread onExit = new Thread(this::shutDown, "cmsc-exit");

  Connection(String name, CmscChannelBuilder builder, PrintWriter err, boolean trace) {
    this.name = name;
    this.log = LogPrinter.install(err, trace);
    this.channel = builder.build();
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  String name() {
    return name;
  }

  Channel channel() {
    return channel;
  }

  /** Makes a call that has no side effects, with one request and one reply. */
  <Q, R> R lookUp(String what, MethodDescriptor<Q, R> method, Q request) throws LookUpException {
    for (boolean first = true; ; first = false) {
      try {
        CallOptions options = CallOptions.DEFAULT.withDeadlineAfter(LOOK_UP_LIMIT);
        return ClientCalls.blockingUnaryCall(channel, method, options, request);
      } catch (StatusRuntimeException e) {
        // The call that discovers a skewed clock may fail, and the next is stamped in its time.
        boolean skewed = CmscStats.of(channel).peers().stream().anyMatch(peer -> peer.alarm());
        if (!first || !skewed || CallOutcome.of(e) == CallOutcome.COMPLETED) {
          throw new LookUpException(what + " from " + name, explain(e.getStatus()));
        }
      }
    }
  }

  /** Says what gRPC's words for a passed deadline do not: that the server was never heard. */
  Status explain(Status status) {
    if (status.getCode() != Status.Code.DEADLINE_EXCEEDED
        || Objects.requireNonNull(CmscStats.of(channel).counters().get("datagrams_received")) > 0) {
      return status;
    }
    return status.withDescription(
        "no answer from "
            + name
            + " in time. The server is down, UDP is blocked, or there is a key mismatch (see --keys)");
  }

  static String describe(Status status) {
    return status.getCode()
        + (status.getDescription() == null ? "" : ": " + status.getDescription());
  }

  private void shutDown() {
    try {
      channel.shutdownNow().awaitTermination(1, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    shutDown();
    log.close();
    try {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException e) {
      // The process is already exiting, and the hook has done the same.
    }
  }
}
