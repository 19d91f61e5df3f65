package io.cmsc;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerServiceDefinition;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** isReady and request(n), over real sockets. */
class BackPressureTest extends Fixture {
  private static final MethodDescriptor<String, String> CHAT =
      method(MethodType.BIDI_STREAMING, "Chat");
  private static final String KILOBYTE = "x".repeat(1024);
  private static final int MESSAGES = 20_000;

  /**
   * What can be under way to a reader that asks for nothing: its first window, and the threshold.
   */
  private static final int MOST_BUFFERED = 32 + 32 + 2;

  private final AtomicInteger written = new AtomicInteger();
  private final AtomicInteger read = new AtomicInteger();

  private ManagedChannel serve(ServerCallHandler<String, String> handler) throws IOException {
    return connect(
        start(
            serverAt(0)
                .addService(
                    ServerServiceDefinition.builder("test.Test")
                        .addMethod(CHAT, handler)
                        .build())));
  }

  private void assertHeldBackUntil(Runnable resume) throws InterruptedException {
    eventually(() -> written.get() >= 32);
    Thread.sleep(200);
    assertThat(written.get()).isLessThanOrEqualTo(MOST_BUFFERED);
    assertThat(read.get()).isZero();

    resume.run();

    eventually(() -> read.get() == MESSAGES);
  }

  @Test
  void aClientThatStopsReadingHoldsTheServerBack() throws Exception {
    ManagedChannel channel =
        serve(
            (call, headers) -> {
              call.sendHeaders(new Metadata());
              return new ServerCall.Listener<>() {
                @Override
                public void onReady() {
                  while (call.isReady() && written.getAndIncrement() < MESSAGES) {
                    call.sendMessage(KILOBYTE);
                  }
                }
              };
            });
    ClientCall<String, String> call = channel.newCall(CHAT, CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onMessage(String message) {
            read.incrementAndGet();
            call.request(1);
          }
        },
        new Metadata());

    assertHeldBackUntil(() -> call.request(1));
  }

  @Test
  void aServerThatStopsReadingHoldsTheClientBack() throws Exception {
    CompletableFuture<ServerCall<String, String>> serverCall = new CompletableFuture<>();
    ManagedChannel channel =
        serve(
            (call, headers) -> {
              serverCall.complete(call);
              return new ServerCall.Listener<>() {
                @Override
                public void onMessage(String message) {
                  read.incrementAndGet();
                  call.request(1);
                }
              };
            });
    ClientCall<String, String> call = channel.newCall(CHAT, CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onReady() {
            while (call.isReady() && written.getAndIncrement() < MESSAGES) {
              call.sendMessage(KILOBYTE);
            }
          }
        },
        new Metadata());

    assertHeldBackUntil(() -> serverCall.join().request(1));
  }
}
