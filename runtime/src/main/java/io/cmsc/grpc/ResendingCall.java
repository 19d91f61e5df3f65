package io.cmsc.grpc;

import static com.google.common.base.Preconditions.checkState;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.cmsc.grpc.OutcomeCause.Kind;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.SynchronizationContext;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A call with one request, which is made again, as a new call, only where that is safe: it was not
 * executed, or its method is idempotent. It also has the balancer choose again for a wait-for-ready
 * call whose server turned out to be down before anything was sent.
 */
final class ResendingCall<Q, R> extends ClientCall<Q, R> {
  private static final long FIRST_DELAY_MILLIS = 50;
  private static final long MAX_DELAY_MILLIS = 1000;
  private static final long REROUTE_DELAY_MILLIS = 5;
  private static final Status NOT_STARTED =
      Status.INTERNAL.withDescription("The call could not be started");

  private final MethodDescriptor<Q, R> method;
  private final CallOptions options;
  private final int maxAttempts;
  private final Function<OutcomeCell, ClientCall<Q, R>> newAttempt;
  private final BooleanSupplier channelIsShutDown;
  private final Context context = Context.current();

  /** Orders the application's use of this call with the start of each attempt. */
  private final SynchronizationContext serial =
      new SynchronizationContext((thread, e) -> cancel("The call could not be sent", e));

  private volatile @Nullable Attempt current;
  private boolean started;

  // Touched only in serial: all that the application has done, to be done again.
  private @Nullable Listener<R> listener;
  private Metadata headers = new Metadata();
  private @Nullable Q request;
  private @Nullable Boolean compress;
  private int requested;
  private boolean halfClosed;
  private @Nullable Status cancellation;

  /** Between attempts, how the last one failed. */
  private @Nullable Status lastFailure;

  // Handed from each attempt to the next.
  private volatile boolean cancelled;
  private volatile int attempts;
  private volatile boolean mayHaveRun;

  ResendingCall(
      MethodDescriptor<Q, R> method,
      CallOptions options,
      int maxAttempts,
      BooleanSupplier channelIsShutDown,
      Function<OutcomeCell, ClientCall<Q, R>> newAttempt) {
    this.method = method;
    this.options = options;
    this.maxAttempts = maxAttempts;
    this.newAttempt = newAttempt;
    this.channelIsShutDown = channelIsShutDown;
  }

  @Override
  public void start(Listener<R> listener, Metadata headers) {
    checkState(!started, "Already started");
    checkState(!cancelled, "call was cancelled");
    started = true;
    serial.execute(
        () -> {
          this.listener = listener;
          this.headers = headers;
          resume();
        });
  }

  /** Starts an attempt, unless one is under way or the call is over, and brings it up to date. */
  private void resume() {
    if (current != null || listener == null) {
      return;
    }
    if (lastFailure != null && (cancellation != null || channelIsShutDown.getAsBoolean())) {
      // A channel that has terminated can no longer close a listener, so this does.
      close(
          listener,
          Objects.requireNonNullElse(cancellation, lastFailure).withCause(lastFailure.getCause()));
      return;
    }
    Context previous = context.attach();
    try {
      Attempt attempt;
      try {
        attempt = new Attempt(listener);
      } catch (RuntimeException | Error e) {
        // No call was made this time, so the outcome is the last attempt's, if there was one.
        Status status = NOT_STARTED.withCause(e);
        close(
            listener,
            status.withCause(
                lastFailure != null
                    ? lastFailure.getCause()
                    : new OutcomeCell(false).close(status)));
        return;
      }
      current = attempt;
      attempt.start();
    } finally {
      context.detach(previous);
    }
  }

  /** Ends the call between attempts. */
  private void close(Listener<R> application, Status status) {
    listener = null;
    callBack(() -> application.onClose(status, new Metadata()));
  }

  private void callBack(Runnable callback) {
    Executor executor =
        Objects.requireNonNullElse(options.getExecutor(), ForkJoinPool.commonPool());
    executor.execute(context.wrap(callback));
  }

  private void apply(Runnable note, Consumer<ClientCall<Q, R>> action) {
    checkState(started, "Not started");
    serial.execute(
        () -> {
          note.run();
          Attempt attempt = current;
          if (attempt != null && cancellation == null) {
            action.accept(attempt.call);
          }
        });
  }

  @Override
  public void request(int count) {
    apply(
        () -> requested = (int) Math.min(Integer.MAX_VALUE, (long) requested + count),
        call -> call.request(count));
  }

  @Override
  public void setMessageCompression(boolean enabled) {
    apply(() -> compress = enabled, call -> call.setMessageCompression(enabled));
  }

  @Override
  public void sendMessage(Q message) {
    apply(() -> request = message, call -> call.sendMessage(message));
  }

  @Override
  public void halfClose() {
    apply(() -> halfClosed = true, ClientCall::halfClose);
  }

  @Override
  public void cancel(@Nullable String message, @Nullable Throwable cause) {
    cancelled = true;
    serial.execute(
        () -> {
          cancellation = Status.CANCELLED.withDescription(message);
          Attempt attempt = current;
          if (attempt != null) {
            attempt.call.cancel(message, cause);
          } else {
            resume();
          }
        });
  }

  @Override
  public boolean isReady() {
    Attempt attempt = current;
    return attempt != null && attempt.call.isReady();
  }

  @Override
  public Attributes getAttributes() {
    Attempt attempt = current;
    return attempt == null ? Attributes.EMPTY : attempt.call.getAttributes();
  }

  /** How long to wait before sending again, or -1 if the failure stands. */
  private long delayMillis(Status status, Kind kind, OutcomeCell cell) {
    if (cell.shouldReroute()) {
      return REROUTE_DELAY_MILLIS;
    }
    boolean unavailable = status.getCode() == Status.Code.UNAVAILABLE;
    boolean safe =
        kind == Kind.NOT_EXECUTED
            ? unavailable || status.getCode() == Status.Code.RESOURCE_EXHAUSTED
            : kind == Kind.UNKNOWN && unavailable && method.isIdempotent();
    int made = attempts + 1;
    attempts = made;
    if (!safe || made >= maxAttempts) {
      return -1;
    }
    long most = Math.min(MAX_DELAY_MILLIS, FIRST_DELAY_MILLIS << Math.min(made - 1, 10));
    long delay = ThreadLocalRandom.current().nextLong(most / 2, most + 1);
    return outlasts(options.getDeadline(), delay) || outlasts(context.getDeadline(), delay)
        ? -1
        : delay;
  }

  private static boolean outlasts(@Nullable Deadline deadline, long delayMillis) {
    return deadline != null && deadline.timeRemaining(MILLISECONDS) <= delayMillis;
  }

  /** An earlier attempt may have run, so nothing that this one learns means "never ran". */
  private static Status inDoubt(Status status, OutcomeCause last) {
    CompletableFuture<Fate> fate =
        last.fate()
            .thenApply(
                known ->
                    known instanceof Fate.NeverRan
                        ? new Fate.Unsettled("an earlier attempt may have run")
                        : known);
    return status.withCause(new OutcomeCause(Kind.UNKNOWN, fate, last.getCause()));
  }

  private final class Attempt extends Listener<R> {
    final OutcomeCell cell = new OutcomeCell(options.isWaitForReady());
    final ClientCall<Q, R> call = newAttempt.apply(cell);
    private final Listener<R> application;
    private final AtomicBoolean closed = new AtomicBoolean();
    private boolean heard;

    Attempt(Listener<R> application) {
      this.application = application;
    }

    void start() {
      Metadata copy = new Metadata();
      copy.merge(headers);
      try {
        call.start(this, copy);
      } catch (RuntimeException | Error e) {
        // gRPC may or may not close a call that fails here, and nobody is on the stack to throw to.
        Status status = NOT_STARTED.withCause(e);
        Status failure = status.withCause(cell.close(status));
        cancellation = status;
        callBack(() -> onClose(failure, new Metadata()));
        call.cancel(status.getDescription(), e);
        return;
      }
      catchUp();
    }

    private void catchUp() {
      if (requested > 0) {
        call.request(requested);
      }
      if (compress != null) {
        call.setMessageCompression(compress);
      }
      if (request != null) {
        call.sendMessage(request);
      }
      if (halfClosed) {
        call.halfClose();
      }
    }

    @Override
    public void onHeaders(Metadata received) {
      heard = true;
      application.onHeaders(received);
    }

    @Override
    public void onMessage(R message) {
      heard = true;
      application.onMessage(message);
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      if (closed.getAndSet(true)) {
        return;
      }
      if (!(status.getCause() instanceof OutcomeCause outcome)
          || outcome.kind() == Kind.COMPLETED) {
        application.onClose(status, trailers);
        return;
      }
      Status failure = mayHaveRun ? inDoubt(status, outcome) : status;
      boolean over = heard || cancelled || channelIsShutDown.getAsBoolean();
      long delayMillis = over ? -1 : delayMillis(status, outcome.kind(), cell);
      if (delayMillis < 0) {
        application.onClose(failure, trailers);
        return;
      }
      if (outcome.kind() == Kind.UNKNOWN) {
        mayHaveRun = true;
      }
      serial.execute(
          () -> {
            current = null;
            lastFailure = failure;
            if (cancellation != null) {
              resume();
            }
          });
      CompletableFuture.delayedExecutor(delayMillis, MILLISECONDS, serial)
          .execute(ResendingCall.this::resume);
    }
  }
}
