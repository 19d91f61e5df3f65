package io.cmsc.cli;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Status;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One call of any kind, in bytes. Neither direction runs ahead of its reader. */
final class Exchange extends ClientCall.Listener<ByteString> {
  /** What becomes of the server's side of the call. */
  interface Output {
    void headers(Metadata headers);

    /** Returns false if nobody is reading any more. */
    boolean reply(ByteString reply);

    void trailers(Metadata trailers);
  }

  private static final MethodDescriptor.Marshaller<ByteString> BYTES =
      new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(ByteString bytes) {
          return bytes.newInput();
        }

        @Override
        public ByteString parse(InputStream in) {
          try {
            return ByteString.readFrom(in);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        }
      };

  private final ClientCall<ByteString, ByteString> call;
  private final MethodType type;
  private final Output output;
  private final CompletableFuture<Status> end = new CompletableFuture<>();

  // Guarded by this, as is the call's sending half.
  private boolean over;

  private Exchange(ClientCall<ByteString, ByteString> call, MethodType type, Output output) {
    this.type = type;
    this.call = call;
    this.output = output;
  }

  /**
   * Makes the call, and returns its status when it has ended.
   *
   * @param options asked for as the call starts, so that waiting for input uses up no deadline
   * @throws IOException only if the call was never started
   */
  static Status run(
      Channel channel,
      Descriptors.MethodDescriptor method,
      Supplier<CallOptions> options,
      Requests requests,
      Output output)
      throws IOException {
    MethodType type = typeOf(method);
    // In a conversation the server may speak first. Any other call waits for a sound first request.
    boolean waits = type != MethodType.BIDI_STREAMING;
    ByteString first = waits ? requests.next() : null;
    MethodDescriptor<ByteString, ByteString> descriptor =
        MethodDescriptor.newBuilder(BYTES, BYTES)
            .setFullMethodName(ProtoText.path(method))
            .setType(type)
            .build();
    Exchange exchange = new Exchange(channel.newCall(descriptor, options.get()), type, output);
    exchange.call.start(exchange, new Metadata());
    exchange.call.request(1);
    // It may be waiting for input when the call ends, and is then left behind.
    Thread sender =
        new Thread(() -> exchange.send(first, !waits || first != null, requests), "cmsc-requests");
    sender.setDaemon(true);
    sender.start();
    return exchange.end.join();
  }

  private void send(@Nullable ByteString first, boolean more, Requests requests) {
    try {
      boolean open = first == null || send(first, false);
      for (ByteString next; open && more && (next = requests.next()) != null; ) {
        open = send(next, true);
      }
      halfClose();
    } catch (IOException e) {
      // A half-close would tell the server that what it has is the whole request.
      cancel(String.valueOf(e.getMessage()));
    } catch (InterruptedException | RuntimeException | Error e) {
      cancel("cannot send the requests: " + e);
    }
  }

  private synchronized boolean send(ByteString request, boolean whenReady)
      throws InterruptedException {
    while (whenReady && !over && !call.isReady()) {
      wait();
    }
    if (!over) {
      call.sendMessage(request);
    }
    return !over;
  }

  private synchronized void halfClose() {
    if (!over) {
      call.halfClose();
    }
  }

  private synchronized void cancel(String why) {
    if (!over) {
      over = true;
      call.cancel(why, null);
      notifyAll();
    }
  }

  @Override
  public synchronized void onReady() {
    notifyAll();
  }

  @Override
  public void onHeaders(Metadata headers) {
    output.headers(headers);
  }

  @Override
  public void onMessage(ByteString reply) {
    // After a lone reply only the status is to come, and cancelling would lose it.
    if (output.reply(reply) || type.serverSendsOneMessage()) {
      call.request(1);
    } else {
      cancel("standard output cannot be written");
    }
  }

  @Override
  public void onClose(Status status, Metadata trailers) {
    try {
      synchronized (this) {
        over = true;
        notifyAll();
      }
      output.trailers(trailers);
    } finally {
      end.complete(status);
    }
  }

  private static MethodType typeOf(Descriptors.MethodDescriptor method) {
    if (method.isClientStreaming()) {
      return method.isServerStreaming() ? MethodType.BIDI_STREAMING : MethodType.CLIENT_STREAMING;
    }
    return method.isServerStreaming() ? MethodType.SERVER_STREAMING : MethodType.UNARY;
  }
}
