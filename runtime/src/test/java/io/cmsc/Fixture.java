package io.cmsc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** Real servers and channels on loopback, with a service whose messages are strings. */
@Timeout(60)
abstract class Fixture {
  static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  static final MethodDescriptor<String, String> ECHO = method(MethodType.UNARY, "Echo");

  /** Short, since a server takes three times this to start. */
  static final Duration EPSILON = Duration.ofMillis(10);

  /** The requests that handlers have run on. */
  final List<String> ran = new CopyOnWriteArrayList<>();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();

  @AfterEach
  void closeAll() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }

  <T extends AutoCloseable> T closing(T resource) {
    open.push(resource);
    return resource;
  }

  static MethodDescriptor<String, String> method(MethodType type, String name) {
    MethodDescriptor.Marshaller<String> strings =
        new MethodDescriptor.Marshaller<>() {
          @Override
          public InputStream stream(String value) {
            return new ByteArrayInputStream(value.getBytes(UTF_8));
          }

          @Override
          public String parse(InputStream in) {
            try {
              return new String(in.readAllBytes(), UTF_8);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }
        };
    return MethodDescriptor.newBuilder(strings, strings)
        .setType(type)
        .setFullMethodName("test.Test/" + name)
        .build();
  }

  /** A unary service that notes each request, and sends on whatever its handler throws. */
  ServerServiceDefinition service(UnaryOperator<String> handler) {
    return ServerServiceDefinition.builder("test.Test")
        .addMethod(
            ECHO,
            ServerCalls.asyncUnaryCall(
                (request, replies) -> {
                  ran.add(request);
                  try {
                    replies.onNext(handler.apply(request));
                    replies.onCompleted();
                  } catch (StatusRuntimeException e) {
                    replies.onError(e);
                  }
                }))
        .build();
  }

  static CmscServerBuilder serverAt(int port) {
    return CmscServerBuilder.forAddress(
            new InetSocketAddress(LOOPBACK, port), InsecureServerCredentials.create())
        .epsilon(EPSILON);
  }

  CmscServerBuilder echoServer() {
    return serverAt(0).addService(service(request -> request));
  }

  Server start(CmscServerBuilder builder) throws IOException {
    Server server = builder.build().start();
    open.push(() -> assertThat(server.shutdownNow().awaitTermination(20, SECONDS)).isTrue());
    return server;
  }

  /** A server whose handler holds each call until the latch opens. */
  CmscServerBuilder serverWaitingFor(CountDownLatch latch) {
    return serverAt(0)
        .addService(
            service(
                request -> {
                  await(latch);
                  return request;
                }));
  }

  /** A port that nothing listens on. */
  static int freePort() throws IOException {
    try (DatagramSocket socket = new DatagramSocket(0, LOOPBACK)) {
      return socket.getLocalPort();
    }
  }

  static CmscChannelBuilder channelTo(int port) {
    return CmscChannelBuilder.forAddress("127.0.0.1", port, InsecureChannelCredentials.create());
  }

  ManagedChannel connect(ManagedChannelBuilder<?> builder) {
    ManagedChannel channel = builder.build();
    open.push(() -> assertThat(channel.shutdownNow().awaitTermination(20, SECONDS)).isTrue());
    return channel;
  }

  ManagedChannel connect(Server server) {
    return connect(channelTo(server.getPort()));
  }

  /** Starts a server that owns the address of a new relay, and has the relay forward to it. */
  Relay behindRelay(CmscServerBuilder builder) throws IOException {
    Relay relay = closing(new Relay());
    relay.forwardTo(start(builder.advertisedAddress(relay.address())).getPort());
    return relay;
  }

  static String call(Channel channel, String request) {
    return call(channel, request, CallOptions.DEFAULT);
  }

  static String call(Channel channel, String request, CallOptions options) {
    return ClientCalls.blockingUnaryCall(channel, ECHO, options, request);
  }

  static Future<String> callAsync(Channel channel, String request, CallOptions options) {
    return ClientCalls.futureUnaryCall(channel.newCall(ECHO, options), request);
  }

  static CallOptions within(long millis) {
    return CallOptions.DEFAULT.withDeadlineAfter(Duration.ofMillis(millis));
  }

  static StatusRuntimeException failure(Runnable call) {
    StatusRuntimeException failure = catchThrowableOfType(StatusRuntimeException.class, call::run);
    assertThat(failure).as("the call's failure").isNotNull();
    return failure;
  }

  static Settlement<String> settlement(Throwable failure) throws Exception {
    return Settlement.of(failure, String.class).get(30, SECONDS);
  }

  static long counter(Server server, String name) {
    return CmscStats.of(server).counters().get(name);
  }

  static void eventually(BooleanSupplier condition) throws InterruptedException {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      assertThat(tries).as("tries for a condition to hold").isLessThan(4000);
      Thread.sleep(5);
    }
  }

  static void await(CountDownLatch latch) {
    try {
      assertThat(latch.await(30, SECONDS)).isTrue();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
