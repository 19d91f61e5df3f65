package io.cmsc.grpc;

import io.cmsc.protocol.Failure;
import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.udp.Driver;
import io.grpc.Status;
import io.grpc.internal.ReadableBuffer;
import io.grpc.internal.ReadableBuffers;
import io.grpc.internal.StatsTraceContext;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Turns an admitted call's news into a gRPC stream, which can be made only once the request's head
 * is whole. It runs on the event loop.
 */
final class IncomingCall implements BlockReader.Sink {
  private static final Status CANCELLED =
      Status.CANCELLED.withDescription("Cancelled by the client");

  /**
   * Takes this object's place on a call that has ended, so that its record holds nothing of gRPC's.
   */
  static final Object ENDED = new Object();

  /** A head that takes no more memory than this is covered by what every call is charged. */
  private static final int SMALL_HEAD_BYTES = 1024;

  private final CmscServerTransport transport;
  private final ServerCall call;
  private final BlockReader reader;
  private Blocks.@Nullable RequestHead head;
  private @Nullable CmscServerStream stream;
  private @Nullable ReadableBuffer pending;
  private boolean handedOver;
  private boolean ended;
  private boolean cancelled;
  private long headBytes;
  private long reportedHeldBytes;
  private long unreportedBytes;

  IncomingCall(CmscServerTransport transport, ServerCall call) {
    this.transport = transport;
    this.call = call;
    this.reader = new BlockReader(this, transport.server.config.maxMetadataBytes);
  }

  /** With the driver's lock held: returns what is to be done about the call's news, without it. */
  Runnable collect() {
    News news = News.of(call, call.failure());
    boolean cancel = call.isCancelled();
    if (news.failure() != null) {
      call.attach(ENDED);
    }
    return () -> {
      try {
        onNews(news, cancel);
      } catch (RuntimeException | Error e) {
        ended = true;
        CmscServerStream.fail(transport.server.driver(), call, Status.fromThrowable(e));
      }
    };
  }

  private void onNews(News news, boolean cancel) {
    Failure failure = news.failure();
    if (failure == null && !ended) {
      read(news.bytes(), news.complete());
    }
    if (stream == null || !handedOver || cancelled) {
      return;
    }
    if (news.sentBytes() > 0) {
      stream.onSent(news.sentBytes());
    }
    if (failure != null || cancel) {
      cancelled = true;
      stream.onCancelled(failure != null ? News.statusOf(failure) : CANCELLED);
    }
  }

  private void read(@Nullable ByteBuffer bytes, boolean complete) {
    if (bytes != null) {
      reader.read(bytes);
      report();
    }
    if (stream == null || head == null) {
      if (complete) {
        throw Blocks.malformed("request, with no head");
      }
      return;
    }
    // The deframer has the request before the executor hears of the call, so that one task on one
    // thread starts the call and runs its handler. An end with no bytes needs the listener, though.
    ReadableBuffer last = pending;
    pending = null;
    if (last != null) {
      ended = complete;
      stream.onData(last, complete);
    }
    if (!handedOver) {
      handedOver = true;
      transport.listener().streamCreated(stream, head.method(), head.metadata());
    }
    if (complete && !ended) {
      ended = true;
      stream.onData(null, true);
    }
  }

  /** Tells the protocol of the memory that is held here, and of the bytes that were used up. */
  private void report() {
    unreportedBytes += reader.takeBlockBytes();
    long heldBytes = reader.partialBytes() + Math.max(0, headBytes - SMALL_HEAD_BYTES);
    if (heldBytes == reportedHeldBytes && unreportedBytes < News.CONSUMED_STEP_BYTES) {
      return;
    }
    reportedHeldBytes = heldBytes;
    Driver<ServerEndpoint> driver = transport.server.driver();
    long now = driver.enter();
    try {
      call.consumed(unreportedBytes, now);
      call.holdPartial(heldBytes, now);
    } finally {
      driver.leave();
    }
    unreportedBytes = 0;
  }

  @Override
  public void onBlock(int kind, byte[] bytes, int offset, int length) {
    if (kind == Blocks.HEAD && head == null) {
      head = Blocks.readRequestHead(bytes, offset, length);
      // Parsed, it takes about twice its weight, for as long as the call runs.
      headBytes =
          2L * Blocks.weigh(length, head.metadata(), transport.server.config.maxMetadataBytes);
      transport.open();
      StatsTraceContext stats =
          StatsTraceContext.newServerContext(transport.tracers, head.method(), head.metadata());
      stream = new CmscServerStream(transport, call, head.authority(), stats);
    } else if (kind == Blocks.HEAD || kind == Blocks.TRAILERS) {
      throw Blocks.malformed("metadata, out of place");
    }
  }

  @Override
  public void onMessageBytes(byte[] bytes, int offset, int length) {
    if (stream == null) {
      throw Blocks.malformed("request, with no head");
    }
    if (pending != null) {
      stream.onData(pending, false);
    }
    pending = ReadableBuffers.wrap(bytes, offset, length);
  }
}
