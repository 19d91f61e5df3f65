package io.cmsc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.grpc.CallOptions;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.MetadataUtils;
import java.lang.ref.WeakReference;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ordinary calls, over real sockets. */
class CallsTest extends Fixture {
  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "::1", "localhost", "0.0.0.0", "127.0.0.2"})
  void aWildcardServerAnswersAtEachOfItsAddresses(String host) throws Exception {
    assumeTrue(
        !host.equals("::1")
            || NetworkInterface.getByInetAddress(InetAddress.getByName(host)) != null,
        "no IPv6 loopback");
    Server server =
        start(
            CmscServerBuilder.forPort(0, InsecureServerCredentials.create())
                .epsilon(EPSILON)
                .addService(service(String::toUpperCase)));
    ManagedChannel channel =
        connect(
            CmscChannelBuilder.forAddress(
                host, server.getPort(), InsecureChannelCredentials.create()));

    assertThat(call(channel, "hello")).isEqualTo("HELLO");
    assertThat(ran).containsExactly("hello");
  }

  @Test
  void theFirstDatagramRunsTheHandlerOnceThoughNoReplyGetsBack() throws Exception {
    Relay relay = behindRelay(echoServer());
    relay.dropRequests = true;
    relay.dropReplies = true;
    Future<String> reply = callAsync(connect(channelTo(relay.port())), "once", CallOptions.DEFAULT);
    eventually(() -> !relay.requests.isEmpty());

    relay.toServer(relay.requests.get(0));
    eventually(() -> !ran.isEmpty());

    relay.dropRequests = false;
    int before = relay.replies.size();
    relay.toServer(relay.requests.get(0));
    eventually(() -> relay.replies.size() > before);
    relay.dropReplies = false;
    assertThat(reply.get()).isEqualTo("once");
    assertThat(ran).containsExactly("once");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void manyCallsOfManySizesGetTheirOwnReplies(boolean direct) throws Exception {
    Server server = start(direct ? echoServer().directExecutor() : echoServer());
    CmscChannelBuilder builder = channelTo(server.getPort());
    ManagedChannel channel = connect(direct ? builder.directExecutor() : builder);
    Random random = new Random(1);
    List<String> requests = new ArrayList<>(List.of("", "x".repeat(4 << 20)));
    for (int i = 0; i < 300; i++) {
      requests.add(i + "y".repeat(random.nextInt(1 << random.nextInt(17))));
    }

    List<Future<String>> replies =
        requests.stream().map(each -> callAsync(channel, each, CallOptions.DEFAULT)).toList();

    for (int i = 0; i < requests.size(); i++) {
      assertThat(replies.get(i).get().equals(requests.get(i))).as("reply %d", i).isTrue();
    }
    assertThat(ran.size()).isEqualTo(requests.size());
    eventually(() -> counter(server, "records_held") == 0);
  }

  @Test
  void metadataGoesBothWaysThroughInterceptors() throws Exception {
    Metadata.Key<byte[]> key = Metadata.Key.of("trace-bin", Metadata.BINARY_BYTE_MARSHALLER);
    byte[] value = new byte[3000];
    new Random(2).nextBytes(value);
    ServerInterceptor mirror =
        new ServerInterceptor() {
          @Override
          public <Q, R> ServerCall.Listener<Q> interceptCall(
              ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
            call.close(Status.ABORTED.withDescription("größe\n100%"), headers);
            return new ServerCall.Listener<>() {};
          }
        };
    Metadata headers = new Metadata();
    headers.put(key, value);
    ManagedChannel channel = connect(start(echoServer().intercept(mirror)));

    StatusRuntimeException failure =
        failure(
            () ->
                call(
                    ClientInterceptors.intercept(
                        channel, MetadataUtils.newAttachHeadersInterceptor(headers)),
                    "x"));

    assertThat(failure.getStatus().getCode()).isEqualTo(Status.Code.ABORTED);
    assertThat(failure.getStatus().getDescription()).isEqualTo("größe\n100%");
    assertThat(failure.getTrailers().get(key)).isEqualTo(value);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 300})
  void metadataOverTheLimitIsRefusedByName(int entries) throws Exception {
    Metadata headers = new Metadata();
    for (int i = 0; i < entries; i++) {
      headers.put(
          Metadata.Key.of("k", Metadata.ASCII_STRING_MARSHALLER),
          entries == 1 ? "x".repeat(9000) : "x");
    }
    ManagedChannel channel =
        connect(
            channelTo(start(echoServer()).getPort())
                .intercept(MetadataUtils.newAttachHeadersInterceptor(headers)));

    StatusRuntimeException failure = failure(() -> call(channel, "x"));

    assertThat(failure).hasMessageContainingAll("RESOURCE_EXHAUSTED", "maxInboundMetadataSize");
    assertThat(CallOutcome.of(failure)).isEqualTo(CallOutcome.NOT_EXECUTED);
  }

  @Test
  void aRunningCallIsChargedForItsHeadAndAnAnsweredOneLetsItGo() throws Exception {
    AtomicReference<WeakReference<Metadata>> seen = new AtomicReference<>();
    ServerInterceptor watcher =
        new ServerInterceptor() {
          @Override
          public <Q, R> ServerCall.Listener<Q> interceptCall(
              ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
            seen.set(new WeakReference<>(headers));
            return next.startCall(call, headers);
          }
        };
    CountDownLatch release = new CountDownLatch(1);
    Relay relay = closing(new Relay());
    Server server =
        start(serverWaitingFor(release).intercept(watcher).advertisedAddress(relay.address()));
    relay.forwardTo(server.getPort());
    Metadata headers = new Metadata();
    headers.put(Metadata.Key.of("big", Metadata.ASCII_STRING_MARSHALLER), "x".repeat(7000));
    ManagedChannel channel =
        connect(
            channelTo(relay.port()).intercept(MetadataUtils.newAttachHeadersInterceptor(headers)));
    Future<String> reply = callAsync(channel, "x", CallOptions.DEFAULT);
    eventually(() -> !ran.isEmpty());
    assertThat(counter(server, "memory_bytes")).isGreaterThan(2048 + 4096 + 7000);

    relay.dropRequests = true;
    release.countDown();
    reply.get();

    eventually(
        () -> {
          System.gc();
          return seen.get().get() == null;
        });
    assertThat(counter(server, "records_held")).isEqualTo(1);
  }

  @Test
  void aRequestOverTheSizeLimitFailsAndRunsNoHandler() throws Exception {
    ManagedChannel channel = connect(start(echoServer().maxInboundMessageSize(1000)));

    assertThat(failure(() -> call(channel, "x".repeat(100_000))))
        .hasMessageContainingAll("RESOURCE_EXHAUSTED", "exceeds maximum size 1000");
    assertThat(ran).isEmpty();
  }

  @Test
  void theHandlerSeesTheDeadlineAndTheCancel() throws Exception {
    CountDownLatch cancelled = new CountDownLatch(1);
    AtomicReference<Boolean> hadDeadline = new AtomicReference<>();
    Server server =
        start(
            serverAt(0)
                .addService(
                    service(
                        request -> {
                          Context.current().addListener(c -> cancelled.countDown(), Runnable::run);
                          hadDeadline.set(Context.current().getDeadline() != null);
                          await(cancelled);
                          return request;
                        })));
    Future<String> reply = callAsync(connect(server), "x", within(50_000));
    eventually(() -> hadDeadline.get() != null);

    reply.cancel(true);

    await(cancelled);
    assertThat(hadDeadline.get()).isTrue();
  }

  @Test
  void interruptingACallerDoesNotCloseTheSocket() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    ManagedChannel channel = connect(start(serverWaitingFor(release)));

    Thread.currentThread().interrupt();
    Future<String> sentWhileInterrupted = callAsync(channel, "sent", CallOptions.DEFAULT);
    assertThat(failure(() -> call(channel, "cut short")).getStatus().getCode())
        .isEqualTo(Status.Code.CANCELLED);
    assertThat(Thread.interrupted()).isTrue();
    release.countDown();

    assertThat(sentWhileInterrupted.get()).isEqualTo("sent");
    assertThat(call(channel, "after")).isEqualTo("after");
    assertThat(CmscStats.of(channel).counters()).containsEntry("send_errors", 0L);
  }

  @Test
  void badDatagramsAreCountedAndHarmNoCall() throws Exception {
    Relay relay = closing(new Relay());
    Server server = start(echoServer().advertisedAddress(relay.address()));
    relay.forwardTo(server.getPort());
    ManagedChannel channel = connect(channelTo(relay.port()));
    call(channel, "before");
    byte[] good = relay.requests.get(0);
    byte[] flipped = good.clone();
    flipped[60] ^= 1;
    byte[] later = good.clone();
    later[1] = 9;

    try (DatagramSocket socket = new DatagramSocket(0, LOOPBACK)) {
      for (byte[] bad :
          List.of(new byte[0], new byte[999], Arrays.copyOf(good, 70), flipped, later)) {
        socket.send(new DatagramPacket(bad, bad.length, LOOPBACK, server.getPort()));
      }
      DatagramPacket answer = new DatagramPacket(new byte[100], 100);
      socket.setSoTimeout(20_000);
      socket.receive(answer);
      assertThat(Arrays.copyOf(answer.getData(), 4)).containsExactly(0xC5, 0, 1, 1);
    }

    assertThat(call(channel, "after")).isEqualTo("after");
    assertThat(counter(server, "datagrams_malformed")).isEqualTo(4);
    assertThat(counter(server, "datagrams_wrong_version")).isEqualTo(1);
    assertThat(ran).containsExactly("before", "after");
  }

  @Test
  void settingsOutOfRangeAreRefusedByName() {
    assertThatThrownBy(() -> channelTo(1).lifetime(Duration.ZERO)).hasMessageContaining("lifetime");
    assertThatThrownBy(() -> channelTo(1).epsilon(Duration.ofDays(999_999)))
        .hasMessageContaining("epsilon must be");
    assertThatThrownBy(() -> channelTo(70_000)).hasMessageContaining("70000");
    assertThatThrownBy(() -> serverAt(0).maxDatagramSize(100)).hasMessageContaining("512");
  }
}
