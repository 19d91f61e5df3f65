package io.cmsc.grpc;

import io.cmsc.grpc.OutcomeCause.Kind;
import io.grpc.CallOptions;
import io.grpc.Status;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the transport knows of one call, for the interceptor that reports its outcome. It is also
 * the gate to the network: once a call has been reported as unsent, it cannot be sent.
 */
final class OutcomeCell implements BooleanSupplier {
  static final CallOptions.Key<OutcomeCell> KEY = CallOptions.Key.create("cmsc.outcome");

  /** Whether a wait-for-ready call that is still unsent may fail, to be routed again. */
  final boolean reroutable;

  /** The thread that made the call. It is set before the call starts. */
  @Nullable Thread caller;

  private boolean claimed;
  private boolean sent;
  private boolean closed;
  private boolean neverRan;
  private boolean rerouted;
  private @Nullable Status answer;
  private @Nullable Supplier<Fate> ending;
  private @Nullable CompletableFuture<Fate> fate;

  OutcomeCell(boolean reroutable) {
    this.reroutable = reroutable;
  }

  /** True only once, so that one call never has two streams, whatever gRPC does in between. */
  synchronized boolean claim() {
    boolean first = !claimed;
    claimed = true;
    return first;
  }

  /** Asked just before the call's first byte leaves. */
  @Override
  public synchronized boolean getAsBoolean() {
    sent = !closed;
    return sent;
  }

  /** Notes the very status that the server sent. */
  synchronized void onAnswer(Status status) {
    answer = status;
  }

  /** The call failed only because the server that it was waiting for is down. */
  synchronized void onServerDown() {
    rerouted = reroutable && !sent;
  }

  synchronized boolean shouldReroute() {
    return rerouted;
  }

  /** Notes the call's ending. Its fate is worked out only if the call has failed or later does. */
  void settle(boolean neverRan, Supplier<Fate> how) {
    CompletableFuture<Fate> waiting;
    synchronized (this) {
      this.neverRan = neverRan;
      ending = how;
      waiting = fate;
    }
    if (waiting != null) {
      waiting.complete(how.get());
    }
  }

  /** Returns the outcome of a call that is being closed with {@code status}. */
  @SuppressWarnings("ReferenceEquality") // gRPC may put a status of its own in the server's place.
  OutcomeCause close(Status status) {
    CompletableFuture<Fate> future = new CompletableFuture<>();
    Kind kind;
    Supplier<Fate> known;
    synchronized (this) {
      closed = true;
      kind =
          !sent || neverRan ? Kind.NOT_EXECUTED : status == answer ? Kind.COMPLETED : Kind.UNKNOWN;
      known = kind == Kind.NOT_EXECUTED ? Fate.NeverRan::new : ending;
      fate = future;
    }
    if (known != null) {
      future.complete(known.get());
    }
    return new OutcomeCause(kind, future, status.getCause());
  }
}
