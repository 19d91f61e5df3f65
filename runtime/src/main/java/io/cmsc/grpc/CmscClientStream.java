package io.cmsc.grpc;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.cmsc.protocol.ClientCall;
import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.protocol.ClientEndpoint;
import io.cmsc.protocol.Failure;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.Settings;
import io.cmsc.udp.Driver;
import io.cmsc.udp.StandIn;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.internal.AbstractClientStream;
import io.grpc.internal.ReadableBuffers;
import io.grpc.internal.StatsTraceContext;
import io.grpc.internal.WritableBuffer;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A gRPC client stream over one {@link ClientCall}. It outlives its listener's closing, to take the
 * answer that settles the call.
 */
final class CmscClientStream extends AbstractClientStream {
  /** A deadline further off than this has no bearing on a lifetime. */
  private static final long FAR_NANOS = 2 * Settings.MAX_LIFETIME_NANOS;

  private final CmscClientTransport transport;
  private final Driver<ClientEndpoint> driver;
  private final MethodDescriptor<?, ?> method;
  private final CallOptions options;
  private final OutcomeCell cell;
  private final long lifetimeNanos;
  private final Outbox outbox = new Outbox();
  private final Answer answer;
  private final Outbound outbound = new Outbound();
  private final Inbound inbound;
  private final int hash = ThreadLocalRandom.current().nextInt();
  private String authority;
  private @Nullable Deadline deadline;

  // Guarded by the driver's lock. The call is opened with the first flush.
  private @Nullable ClientCall call;
  private boolean stopped;

  CmscClientStream(
      CmscClientTransport transport,
      MethodDescriptor<?, ?> method,
      Metadata headers,
      CallOptions options,
      OutcomeCell cell,
      long lifetimeNanos,
      StatsTraceContext stats) {
    super(HeapBuffer.ALLOCATOR, stats, transport.tracer, headers, options, false);
    this.transport = transport;
    this.driver = transport.client.driver;
    this.method = method;
    this.options = options;
    this.cell = cell;
    this.lifetimeNanos = lifetimeNanos;
    this.authority = transport.authority;
    this.answer = new Answer(method, transport.client.config.maxMessageBytes);
    this.inbound = new Inbound(transport.client.config, stats, transport, options);
  }

  /** The first use of an identity hash is a call into the JVM, which each call would pay for. */
  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  protected TransportState transportState() {
    return inbound;
  }

  @Override
  protected Sink abstractClientStreamSink() {
    return outbound;
  }

  @Override
  public void setAuthority(String authority) {
    this.authority = authority;
  }

  @Override
  public void setDeadline(Deadline deadline) {
    super.setDeadline(deadline);
    this.deadline = deadline;
  }

  @Override
  public void setMaxInboundMessageSize(int bytes) {
    super.setMaxInboundMessageSize(bytes);
    answer.maxMessageBytes = bytes;
  }

  @Override
  public Attributes getAttributes() {
    return transport.getAttributes();
  }

  /** With the driver's lock held: returns what is to be done about the call's news, without it. */
  Runnable collect(ClientCall from) {
    News news = News.of(from, from.failure());
    Ending ending = from.ending();
    String reason = from.unsettledReason();
    return () -> inbound.serial.execute(() -> inbound.onNews(news, ending, reason));
  }

  private ClientCall open(long now) {
    long leftNanos = deadline == null ? FAR_NANOS : deadline.timeRemaining(NANOSECONDS);
    Readiness readiness =
        !options.isWaitForReady()
            ? Readiness.ASSUME
            : cell.reroutable ? Readiness.PROBE : Readiness.WAIT;
    transport.client.checkClock(now);
    ClientCall opened =
        driver
            .endpoint()
            .openCall(
                transport.remote(),
                lifetimeNanos,
                leftNanos >= FAR_NANOS ? Settings.NEVER : now + leftNanos,
                readiness,
                method.getType().serverSendsOneMessage(),
                cell,
                now);
    opened.attach(this);
    if (!method.getType().clientSendsOneMessage()) {
      opened.reportProgressEvery(
          News.progressStep(
              Objects.requireNonNullElse(
                  options.getOnReadyThreshold(), TransportState.DEFAULT_ONREADY_THRESHOLD)));
    }
    return opened;
  }

  private void flushOutbox(boolean last) {
    onSendingBytes(outbox.bytes());
    StandIn standIn = transport.client.standIn;
    boolean polls = false;
    long now = deadline == null ? driver.enterToQueue() : driver.enter();
    try {
      if (stopped) {
        outbox.clear();
        return;
      }
      if (call == null) {
        call = open(now);
        polls = standIn != null && standIn.onCall(callerWaits());
      }
      outbox.moveTo(call, last, now);
    } finally {
      driver.leave();
    }
    if (standIn != null && polls) {
      standIn.poll(() -> inbound.closed, this::collectOwn);
    }
  }

  /** A resent call, or one with slow credentials, is flushed by a thread that has other work. */
  private boolean callerWaits() {
    return Thread.currentThread().equals(cell.caller)
        && method.getType() == MethodDescriptor.MethodType.UNARY
        && WaitingExecutor.isBlocking(options);
  }

  private @Nullable Runnable collectOwn() {
    return call != null && driver.endpoint().pollNewsOf(call) ? collect(call) : null;
  }

  /** Closes the listener with a status of this end's, and cancels the call. */
  private void stop(Status status, boolean keepReply) {
    // Queued first, so that the caller sees this status rather than the protocol's word for it.
    Runnable close = () -> inbound.close(status, true);
    boolean claimed = inbound.serial.claimOrQueue(close);
    try {
      cancelCall(keepReply);
    } finally {
      if (claimed) {
        inbound.serial.runFrom(close);
      }
    }
  }

  private void cancelCall(boolean keepReply) {
    long now = driver.enter();
    try {
      stopped = true;
      if (call != null) {
        call.cancel(keepReply, now);
      }
    } finally {
      driver.leave();
    }
  }

  private final class Outbound implements Sink {
    @Override
    public void writeHeaders(Metadata headers, byte @Nullable [] unusedPayload) {
      Status refusal = transport.add(CmscClientStream.this);
      if (refusal != null) {
        cell.onServerDown();
        stop(refusal, false);
        return;
      }
      outbox.add(Blocks.requestHead(method.getFullMethodName(), authority, headers));
      inbound.getStatsTraceContext().clientOutboundHeaders();
      inbound.serial.execute(inbound::onStarted);
      if (!method.getType().clientSendsOneMessage()) {
        flushOutbox(false);
      }
    }

    @Override
    public void writeFrame(@Nullable WritableBuffer frame, boolean last, boolean flush, int count) {
      if (frame != null) {
        outbox.add((HeapBuffer) frame);
      }
      getTransportTracer().reportMessageSent(count);
      if (last || (flush && !method.getType().clientSendsOneMessage())) {
        flushOutbox(last);
      }
    }

    @Override
    public void cancel(Status status) {
      stop(status.getCode() == Status.Code.DEADLINE_EXCEEDED ? withSilence(status) : status, true);
    }

    /** Adds the likely causes, if the server has never answered or has stopped. */
    private Status withSilence(Status status) {
      driver.enter();
      try {
        Remote remote = transport.remote();
        return call == null || (remote.skew().isMeasured() && remote.state() == Remote.State.UP)
            ? status
            : status.withDescription(status.getDescription() + ". " + remote.describeSilence());
      } finally {
        driver.leave();
      }
    }
  }

  /** All of this runs in {@link #serial}, on whichever thread has something for it. */
  private final class Inbound extends TransportState implements BlockReader.Sink {
    final Serial serial = new Serial(this::deframeFailed);
    private final BlockReader reader;
    private boolean sawHeaders;
    private volatile boolean closed;
    private boolean broken;
    private boolean settled;
    private long unreportedBytes;

    Inbound(
        ChannelConfig config,
        StatsTraceContext stats,
        CmscClientTransport transport,
        CallOptions options) {
      super(config.maxMessageBytes, stats, transport.tracer, options);
      reader = new BlockReader(this, config.maxMetadataBytes);
    }

    void onStarted() {
      onStreamAllocated();
      getTransportTracer().reportLocalStreamStarted();
    }

    void onNews(News news, Ending ending, String unsettledReason) {
      ByteBuffer bytes = news.bytes();
      if (bytes != null && !broken) {
        try {
          reader.read(bytes);
          onConsumed(reader.takeBlockBytes());
        } catch (RuntimeException e) {
          deframeFailed(e);
        }
      }
      if (news.sentBytes() > 0 && ending == Ending.PENDING) {
        onSentBytes(news.sentBytes());
      }
      if (ending != Ending.PENDING && !settled) {
        settle(ending, unsettledReason);
      }
      Failure failure = news.failure();
      if (ending == Ending.ANSWERED && !broken) {
        onAnswered();
      } else if (failure != null && !broken) {
        if (failure.code() == Failure.UNAVAILABLE) {
          cell.onServerDown();
        }
        close(News.statusOf(failure), false);
      }
    }

    private void settle(Ending ending, String unsettledReason) {
      settled = true;
      switch (ending) {
        case ANSWERED -> cell.settle(false, broken ? Fate.Started::new : answer);
        case NEVER_RAN -> cell.settle(true, Fate.NeverRan::new);
        case STARTED -> cell.settle(false, Fate.Started::new);
        default -> cell.settle(false, () -> new Fate.Unsettled(unsettledReason));
      }
    }

    private void onAnswered() {
      Status status = answer.status();
      if (status == null) {
        close(Status.INTERNAL.withDescription("The server's answer has no trailers"), true);
      } else if (!closed) {
        closed = true;
        cell.onAnswer(status);
        inboundTrailersReceived(answer.trailers(), status);
        transport.remove(CmscClientStream.this);
      }
    }

    void close(Status status, boolean stopDelivery) {
      transportReportStatus(status, stopDelivery, new Metadata());
      if (!closed) {
        closed = true;
        transport.remove(CmscClientStream.this);
        // Whatever the application left unread must not hold up the answer.
        onConsumed(Integer.MAX_VALUE);
      }
    }

    @Override
    public void onBlock(int kind, byte[] bytes, int offset, int length) {
      if (answer.status() != null || (kind == Blocks.HEAD && sawHeaders)) {
        throw Blocks.malformed("metadata, out of place");
      }
      if (kind == Blocks.TRAILERS) {
        answer.onTrailers(readMetadata(bytes, offset, length));
      } else if (kind == Blocks.HEAD) {
        sawHeaders = true;
        Metadata headers = readMetadata(bytes, offset, length);
        answer.onHeaders(headers);
        if (!closed) {
          inboundHeadersReceived(headers);
        }
      }
    }

    private Metadata readMetadata(byte[] bytes, int offset, int length) {
      Metadata metadata = Blocks.readMetadata(bytes, offset, length);
      Blocks.weigh(length, metadata, transport.client.config.maxMetadataBytes);
      return metadata;
    }

    @Override
    public void onMessageBytes(byte[] bytes, int offset, int length) {
      if (!sawHeaders || answer.status() != null) {
        throw Blocks.malformed("messages, out of place");
      }
      answer.onMessageBytes(bytes, offset, length);
      if (closed || broken) {
        unreportedBytes += length;
      } else {
        inboundDataReceived(ReadableBuffers.wrap(bytes, offset, length));
      }
    }

    @Override
    public void bytesRead(int count) {
      onConsumed(count);
    }

    private void onConsumed(long count) {
      unreportedBytes += count;
      if (unreportedBytes >= News.CONSUMED_STEP_BYTES && !settled) {
        long now = driver.enter();
        try {
          if (call != null) {
            call.consumed(unreportedBytes, now);
          }
        } finally {
          driver.leave();
        }
        unreportedBytes = 0;
      }
    }

    @Override
    public void deframeFailed(Throwable cause) {
      if (!broken) {
        broken = true;
        Status status = Status.fromThrowable(cause);
        stop(status.isOk() ? Status.INTERNAL.withCause(cause) : status, false);
      }
    }

    @Override
    public void runOnTransportThread(Runnable task) {
      serial.execute(task);
    }
  }
}
