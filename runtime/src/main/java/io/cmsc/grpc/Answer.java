package io.cmsc.grpc;

import io.grpc.Decompressor;
import io.grpc.DecompressorRegistry;
import io.grpc.InternalStatus;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.internal.GrpcUtil;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The server's answer to a call, as it arrives. A single reply's bytes are kept, without a copy, so
 * that a call which has already failed can be settled with it.
 */
final class Answer implements Supplier<Fate> {
  int maxMessageBytes;

  private final MethodDescriptor<?, ?> method;
  private final List<ByteBuffer> pieces = new ArrayList<>(1);
  private long replyBytes;
  private @Nullable String encoding;
  private Metadata trailers = new Metadata();
  private @Nullable Status status;

  Answer(MethodDescriptor<?, ?> method, int maxMessageBytes) {
    this.method = method;
    this.maxMessageBytes = maxMessageBytes;
  }

  void onHeaders(Metadata headers) {
    encoding = headers.get(GrpcUtil.MESSAGE_ENCODING_KEY);
  }

  void onMessageBytes(byte[] bytes, int offset, int length) {
    replyBytes += length;
    if (isKept()) {
      pieces.add(ByteBuffer.wrap(bytes, offset, length));
    } else {
      pieces.clear();
    }
  }

  private boolean isKept() {
    return method.getType().serverSendsOneMessage()
        && replyBytes <= (long) maxMessageBytes + Blocks.PREFIX_BYTES;
  }

  void onTrailers(Metadata received) {
    Status code = received.get(InternalStatus.CODE_KEY);
    if (code == null) {
      throw Blocks.malformed("trailers, with no status");
    }
    status = code.withDescription(received.get(InternalStatus.MESSAGE_KEY));
    received.discardAll(InternalStatus.CODE_KEY);
    received.discardAll(InternalStatus.MESSAGE_KEY);
    trailers = received;
  }

  /** Null until the trailers have come. */
  @Nullable Status status() {
    return status;
  }

  Metadata trailers() {
    return trailers;
  }

  @Override
  public Fate get() {
    return status == null
        ? new Fate.Started()
        : new Fate.Answered(status, trailers, status.isOk() ? reply() : null);
  }

  /** Null if there is not exactly one reply that can be read within the size limit. */
  private @Nullable Object reply() {
    if (!isKept() || replyBytes < Blocks.PREFIX_BYTES) {
      return null;
    }
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    pieces.forEach(
        piece ->
            joined.write(piece.array(), piece.arrayOffset() + piece.position(), piece.remaining()));
    ByteBuffer message = ByteBuffer.wrap(joined.toByteArray());
    boolean compressed = message.get() != 0;
    if (message.getInt() != message.remaining()) {
      return null;
    }
    InputStream in =
        new ByteArrayInputStream(message.array(), message.position(), message.remaining());
    try {
      if (compressed) {
        Decompressor decompressor =
            DecompressorRegistry.getDefaultInstance().lookupDecompressor(String.valueOf(encoding));
        if (decompressor == null) {
          return null;
        }
        InputStream inflated = decompressor.decompress(in);
        in = new ByteArrayInputStream(inflated.readNBytes(maxMessageBytes));
        if (inflated.read() != -1) {
          return null;
        }
      }
      return method.parseResponse(in);
    } catch (IOException | RuntimeException unreadable) {
      return null;
    }
  }
}
