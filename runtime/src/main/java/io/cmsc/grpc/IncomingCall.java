package io.cmsc.grpc;

import io.cmsc.protocol.Failure;
import io.cmsc.protocol.ServerCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.internal.GrpcUtil;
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

  private final CmscServerTransport transport;
  private final ServerCall call;
  private final long ageNanos;
  private final BlockReader reader;
  private final RequestLedger ledger;
  private Blocks.@Nullable RequestHead head;
  private @Nullable CmscServerStream stream;
  private @Nullable ReadableBuffer pending;
  private boolean handedOver;
  private boolean ended;
  private boolean cancelled;

  /** Call with the driver's lock held. */
  IncomingCall(CmscServerTransport transport, ServerCall call, long now) {
    this.ageNanos = call.leastAgeNanos(now);
    this.transport = transport;
    this.call = call;
    this.ledger = new RequestLedger(transport.server.driver(), call);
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
      ledger.onRead(reader);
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
      stream.handOver(transport, head);
    }
    if (complete && !ended) {
      ended = true;
      stream.onData(null, true);
    }
  }

  @Override
  public void onBlock(int kind, byte[] bytes, int offset, int length) {
    if (kind == Blocks.HEAD && head == null) {
      head = Blocks.readRequestHead(bytes, offset, length);
      ledger.onHead(
          Blocks.weigh(length, head.metadata(), transport.server.config.maxMetadataBytes));
      shortenTimeout(head.metadata());
      transport.open();
      StatsTraceContext stats =
          StatsTraceContext.newServerContext(transport.tracers, head.method(), head.metadata());
      stream = new CmscServerStream(transport, call, ledger, head.authority(), stats);
    } else if (kind == Blocks.HEAD || kind == Blocks.TRAILERS) {
      throw Blocks.malformed("metadata, out of place");
    }
  }

  /** A request that was sent again still states the time that it had left at first. */
  private void shortenTimeout(Metadata metadata) {
    Long timeoutNanos = ageNanos == 0 ? null : metadata.get(GrpcUtil.TIMEOUT_KEY);
    if (timeoutNanos != null) {
      metadata.discardAll(GrpcUtil.TIMEOUT_KEY);
      metadata.put(GrpcUtil.TIMEOUT_KEY, Math.max(1, timeoutNanos - ageNanos));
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
