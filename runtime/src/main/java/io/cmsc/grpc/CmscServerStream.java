package io.cmsc.grpc;

import io.cmsc.protocol.Failure;
import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.udp.Driver;
import io.grpc.Attributes;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.internal.AbstractServerStream;
import io.grpc.internal.ReadableBuffer;
import io.grpc.internal.ReadableBuffers;
import io.grpc.internal.ServerStreamListener;
import io.grpc.internal.StatsTraceContext;
import io.grpc.internal.StreamListener;
import io.grpc.internal.TransportTracer;
import io.grpc.internal.WritableBuffer;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** A gRPC server stream over one {@link ServerCall}. */
final class CmscServerStream extends AbstractServerStream {
  static final Attributes.Key<CmscServerStream> KEY = Attributes.Key.create("cmsc.stream");

  private static final ServerStreamListener NOT_YET =
      new ServerStreamListener() {
        @Override
        public void halfClosed() {}

        @Override
        public void closed(Status status) {}

        @Override
        public void messagesAvailable(MessageProducer producer) {}

        @Override
        public void onReady() {}

        @Override
        public void triggerEvent(Object event) {}
      };

  private final Driver<ServerEndpoint> driver;
  private final ServerCall call;
  private final RequestLedger ledger;
  private final String authority;
  private final Attributes attributes;
  private final TransportTracer tracer;
  private final Outbox outbox = new Outbox();
  private final Outbound outbound = new Outbound();
  private final Inbound inbound;

  /** Whether the application has been let in. Only the call's executor touches it. */
  private boolean started;

  /** Whether that was before the request was whole. Likewise. */
  private boolean startedEarly;

  /** Whether gRPC has said that its executor is direct, as it does while it takes the stream. */
  private boolean direct;

  private volatile Status cancellation = Status.CANCELLED;

  CmscServerStream(
      CmscServerTransport transport,
      ServerCall call,
      RequestLedger ledger,
      String authority,
      StatsTraceContext stats) {
    super(HeapBuffer.ALLOCATOR, stats);
    this.driver = transport.server.driver();
    this.call = call;
    this.ledger = ledger;
    this.authority = authority;
    this.tracer = transport.tracer;
    this.attributes = transport.attributes.toBuilder().set(KEY, this).build();
    this.inbound = new Inbound(transport.server.config.maxMessageBytes, stats, tracer);
    // Ready from the start. The gate gives the first onReady, which saves a hop to the executor.
    inbound.onStreamAllocated();
  }

  @Override
  protected TransportState transportState() {
    return inbound;
  }

  @Override
  protected Sink abstractServerStreamSink() {
    return outbound;
  }

  @Override
  public Attributes getAttributes() {
    return attributes;
  }

  @Override
  public String getAuthority() {
    return authority;
  }

  @Override
  public int streamId() {
    return -1;
  }

  @Override
  public void setOnReadyThreshold(int bytes) {
    super.setOnReadyThreshold(bytes);
    driver.enter();
    try {
      call.reportProgressEvery(News.progressStep(bytes));
    } finally {
      driver.leave();
    }
  }

  @Override
  public void optimizeForDirectExecutor() {
    direct = true;
    super.optimizeForDirectExecutor();
  }

  /** On the event loop: gives the stream to gRPC, which starts the call on its executor. */
  void handOver(CmscServerTransport transport, Blocks.RequestHead head) {
    Runnable create =
        () -> transport.listener().streamCreated(this, head.method(), head.metadata());
    if (transport.server.executorMayBeDirect) {
      // gRPC's direct executor is for one thread at a time, and the handler may start another.
      inbound.serial.execute(create);
    } else {
      // Not in serial, or the executor's first request might be left to this thread: one more hop.
      create.run();
    }
    transport.server.executorMayBeDirect = direct;
  }

  boolean hasStarted() {
    return started;
  }

  /** On the executor's thread, before any application code: whether the call may run. */
  boolean start(boolean streamsReplies) {
    long now = driver.enter();
    try {
      started = call.start(now);
      startedEarly = !call.isReadComplete();
      if (streamsReplies) {
        call.reportProgressEvery(News.progressStep(TransportState.DEFAULT_ONREADY_THRESHOLD));
      }
      return started;
    } finally {
      driver.leave();
    }
  }

  /**
   * On the executor's thread, before a one-request method's body: whether that may still run. If
   * the request came in parts, the executor has had another chance to keep it waiting.
   */
  boolean mayRunBody() {
    if (!startedEarly) {
      return true;
    }
    long now = driver.enter();
    try {
      if (call.isRequestExpired(now)) {
        call.fail(
            new Failure(Failure.UNAVAILABLE, "The request expired in the server's queue"), now);
      }
      return call.failure() == null;
    } finally {
      driver.leave();
    }
  }

  /** Refuses a call whose deadline passed while it waited for the executor. */
  void refuseLate() {
    fail(
        driver,
        call,
        Status.DEADLINE_EXCEEDED.withDescription("The deadline passed in the server's queue"));
  }

  /** The handler has been told of a cancellation, and has returned from whatever it was doing. */
  void onHandlerCancelled() {
    fail(driver, call, cancellation);
  }

  /** Refuses or aborts a call, unless it has been answered. */
  static void fail(Driver<ServerEndpoint> driver, ServerCall call, Status status) {
    Failure failure =
        status.getCause() instanceof RejectedExecutionException
            ? new Failure(Failure.RESOURCE_EXHAUSTED, "The server's executor is full")
            : new Failure(
                status.getCode().value(),
                Objects.requireNonNullElse(status.getDescription(), "Cancelled by the server"));
    long now = driver.enter();
    try {
      call.fail(failure, now);
    } finally {
      driver.leave();
    }
  }

  /** Gives it bytes of messages, or none, and says whether they are the request's last. */
  void onData(@Nullable ReadableBuffer bytes, boolean last) {
    inbound.serial.execute(
        () -> inbound.inboundDataReceived(bytes == null ? ReadableBuffers.empty() : bytes, last));
  }

  void onSent(int bytes) {
    inbound.serial.execute(() -> inbound.onSentBytes(bytes));
  }

  /** Tells the application that the call is cancelled. A reply that it still makes is sent. */
  void onCancelled(Status status) {
    cancellation = status;
    inbound.serial.execute(() -> inbound.transportReportStatus(status));
  }

  private void flushOutbox(boolean last) {
    onSendingBytes(outbox.bytes());
    long now = driver.enterToQueue();
    try {
      outbox.moveTo(call, last, now);
      if (last) {
        call.attach(IncomingCall.ENDED);
      }
    } finally {
      driver.leave();
    }
  }

  private final class Outbound implements Sink {
    @Override
    public void writeHeaders(Metadata headers, boolean flush) {
      outbox.add(Blocks.encode(Blocks.HEAD, headers));
      if (flush) {
        flushOutbox(false);
      }
    }

    @Override
    public void writeFrame(WritableBuffer frame, boolean flush, int count) {
      outbox.add((HeapBuffer) frame);
      tracer.reportMessageSent(count);
      if (flush) {
        flushOutbox(false);
      }
    }

    @Override
    public void writeTrailers(Metadata trailers, boolean headersSent, Status status) {
      outbox.add(Blocks.encode(Blocks.TRAILERS, trailers));
      flushOutbox(true);
      inbound.serial.execute(inbound::complete);
    }

    @Override
    public void cancel(Status status) {
      // Past the deadline a handler may still finish, and its reply then settles the call.
      if (status.getCode() != Status.Code.DEADLINE_EXCEEDED) {
        fail(driver, call, status);
      }
      onCancelled(status);
    }
  }

  /** All of this runs in {@link #serial}, on whichever thread has something for it. */
  private final class Inbound extends TransportState {
    final Serial serial = new Serial(this::deframeFailed);

    Inbound(int maxMessageBytes, StatsTraceContext stats, TransportTracer tracer) {
      super(maxMessageBytes, stats, tracer);
    }

    @Override
    protected ServerStreamListener listener() {
      return Objects.requireNonNullElse(super.listener(), NOT_YET);
    }

    @Override
    public void bytesRead(int count) {
      ledger.onDeframed(count);
    }

    @Override
    public void messagesAvailable(StreamListener.MessageProducer producer) {
      ledger.onDelivered();
      super.messagesAvailable(producer);
    }

    /** The failure comes back as news, which closes the listener. */
    @Override
    public void deframeFailed(Throwable cause) {
      fail(driver, call, Status.fromThrowable(cause));
    }

    /** gRPC comes here to ask for more messages. */
    @Override
    public void runOnTransportThread(Runnable task) {
      serial.execute(
          () -> {
            ledger.onRequested();
            task.run();
          });
    }
  }
}
