package io.cmsc;

import static io.cmsc.CallOutcome.NOT_EXECUTED;
import static io.cmsc.CallOutcome.UNKNOWN;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.cmsc.clocksync.BoundedClock;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ConnectivityState;
import io.grpc.EquivalentAddressGroup;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.NameResolverRegistry;
import io.grpc.Server;
import io.grpc.ServerTransportFilter;
import io.grpc.StatusOr;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.SharedResourceHolder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starting, stopping, resolving and balancing, over real sockets. */
class DeploymentTest extends Fixture {
  @TempDir Path directory;

  @Test
  void aPortInUseIsNamed() throws Exception {
    int port = start(echoServer()).getPort();

    assertThatThrownBy(() -> start(serverAt(port)))
        .isInstanceOf(IOException.class)
        .hasMessageContainingAll("127.0.0.1:" + port, "in use");
  }

  @Test
  void aBadStateDirectoryIsNamedAndLeavesThePortFree() throws Exception {
    Path state = directory.resolve("state");
    Server first = start(echoServer().stateDirectory(state));
    int port = freePort();

    assertThatThrownBy(() -> start(serverAt(port).stateDirectory(state)))
        .hasMessageContainingAll(state.toString(), "locked");
    assertThatThrownBy(() -> channelTo(port).stateDirectory(state).build())
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining("locked");
    assertThatThrownBy(() -> start(serverAt(port).stateDirectory(state.resolve("state/below"))))
        .hasMessageContaining("Cannot write");
    assertThat(first.shutdown().awaitTermination(20, SECONDS)).isTrue();
    Files.write(state.resolve("state"), new byte[0]);
    assertThatThrownBy(() -> start(serverAt(port).stateDirectory(state)))
        .hasMessageContainingAll("damaged", "cmsc state reset");
    assertThat(start(serverAt(port)).getPort()).isEqualTo(port);
  }

  @Test
  void aFenceFarInTheFutureIsReportedWithItsRemedy() throws Exception {
    BoundedClock tomorrow = mock();
    when(tomorrow.nowNanos())
        .thenAnswer(unused -> (System.currentTimeMillis() + 86_400_000) * 1_000_000);
    when(tomorrow.read()).thenReturn(BoundedClock.system().read());
    Server wrong = start(echoServer().stateDirectory(directory).clock(tomorrow));
    call(connect(channelTo(wrong.getPort()).clock(tomorrow)), "x");
    assertThat(wrong.shutdown().awaitTermination(20, SECONDS)).isTrue();

    assertThatThrownBy(() -> start(echoServer().stateDirectory(directory)))
        .hasMessageContainingAll("ahead of this clock", "cmsc state reset " + directory);
  }

  @Test
  void aRestartedClientCallsAtOnce() throws Exception {
    Server server = start(echoServer());
    for (int life = 0; life < 3; life++) {
      ManagedChannel channel = connect(channelTo(server.getPort()).stateDirectory(directory));
      assertThat(call(channel, "life " + life)).isEqualTo("life " + life);
      assertThat(channel.shutdown().awaitTermination(20, SECONDS)).isTrue();
    }

    assertThat(counter(server, "calls_admitted")).isEqualTo(3);
    assertThat(counter(server, "calls_refused") + counter(server, "fenced")).isZero();
  }

  @Test
  void gracefulShutdownDrainsAndRefusesNewCalls() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    Server server = start(serverWaitingFor(release));
    ManagedChannel newcomer = connect(server);
    Future<String> running = callAsync(connect(server), "running", CallOptions.DEFAULT);
    eventually(() -> !ran.isEmpty());

    server.shutdown();

    assertThat(CallOutcome.of(failure(() -> call(newcomer, "new")))).isEqualTo(NOT_EXECUTED);
    assertThat(server.isTerminated()).isFalse();
    release.countDown();
    assertThat(running.get()).isEqualTo("running");
    assertThat(server.awaitTermination(20, SECONDS)).isTrue();
  }

  @Test
  void aStoppingServerTellsEveryRecentClient() throws Exception {
    Server server = start(echoServer());
    List<ManagedChannel> channels = IntStream.range(0, 400).mapToObj(i -> connect(server)).toList();
    channels.forEach(channel -> call(channel, "x"));

    assertThat(server.shutdownNow().awaitTermination(20, SECONDS)).isTrue();

    eventually(
        () -> channels.stream().noneMatch(each -> each.getState(false) == ConnectivityState.READY));
  }

  @Test
  void shutdownNowFailsARunningCallAsStarted() throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    Server server = start(serverWaitingFor(release));
    Future<String> running = callAsync(connect(server), "running", CallOptions.DEFAULT);
    eventually(() -> !ran.isEmpty());

    server.shutdownNow();

    Throwable failure = catchThrowable(running::get);
    assertThat(CallOutcome.of(failure)).isEqualTo(UNKNOWN);
    assertThat(settlement(failure)).isInstanceOf(Settlement.Started.class);
    release.countDown();
  }

  @Test
  void aWaitForReadyCallMadeBeforeTheServerStartsRuns() throws Exception {
    int port = freePort();
    ManagedChannel channel = connect(channelTo(port));
    Future<String> reply = callAsync(channel, "early", CallOptions.DEFAULT.withWaitForReady());
    eventually(() -> channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE);

    start(serverAt(port).addService(service(request -> request)));

    assertThat(reply.get()).isEqualTo("early");
  }

  @Test
  void aServersReturnCutsGrpcsBackOffShort() throws Exception {
    int port = freePort();
    ManagedChannel channel = connect(channelTo(port));
    failure(() -> call(channel, "lost"));
    eventually(() -> channel.getState(true) == ConnectivityState.TRANSIENT_FAILURE);
    // From now on gRPC's own timers, which run on this shared thread, cannot reconnect.
    CountDownLatch release = new CountDownLatch(1);
    var timer = SharedResourceHolder.get(GrpcUtil.TIMER_SERVICE);
    timer.execute(() -> await(release));
    try {
      start(serverAt(port).addService(service(request -> request)));

      eventually(() -> channel.getState(false) == ConnectivityState.READY);
      assertThat(call(channel, "back")).isEqualTo("back");
    } finally {
      release.countDown();
      SharedResourceHolder.release(GrpcUtil.TIMER_SERVICE, timer);
    }
  }

  private Server named(String name) throws IOException {
    return start(serverAt(0).addService(service(request -> name)));
  }

  private ManagedChannel balanced(String policy, int... ports) {
    List<EquivalentAddressGroup> groups =
        IntStream.of(ports)
            .mapToObj(port -> new EquivalentAddressGroup(new InetSocketAddress(LOOPBACK, port)))
            .toList();
    NameResolverProvider provider = new FixedResolverProvider(groups);
    NameResolverRegistry.getDefaultRegistry().register(provider);
    closing(() -> NameResolverRegistry.getDefaultRegistry().deregister(provider));
    return connect(
        CmscChannelBuilder.forTarget("fixed:///replicas", InsecureChannelCredentials.create())
            .defaultLoadBalancingPolicy(policy));
  }

  @Test
  void roundRobinSpreadsCallsAndOneReplicasIcmpErrorsDisturbNoOther() throws Exception {
    ManagedChannel channel =
        balanced("round_robin", named("a").getPort(), freePort(), named("b").getPort());
    List<Future<String>> replies = new ArrayList<>();
    channel.getState(true);
    for (int i = 0; i < 30; i++) {
      replies.add(callAsync(channel, "x", CallOptions.DEFAULT));
    }
    long failed = replies.stream().filter(reply -> catchThrowable(reply::get) != null).count();

    assertThat(failed).isEqualTo(10);
    assertThat(IntStream.range(0, 10).mapToObj(i -> call(channel, "x")).sorted())
        .containsExactly("a", "a", "a", "a", "a", "b", "b", "b", "b", "b");
  }

  @Test
  void pickFirstFailsOverWhenItsServerStops() throws Exception {
    Server first = named("a");
    ManagedChannel channel = balanced("pick_first", first.getPort(), named("b").getPort());
    assertThat(call(channel, "x")).isEqualTo("a");

    first.shutdown();
    eventually(() -> channel.getState(false) != ConnectivityState.READY);

    assertThat(call(channel, "x")).isEqualTo("b");
  }

  @Test
  void aWaitForReadyCallIsRoutedPastADeadReplica() throws Exception {
    ManagedChannel channel = balanced("pick_first", freePort(), named("b").getPort());

    assertThat(call(channel, "x", CallOptions.DEFAULT.withWaitForReady())).isEqualTo("b");
  }

  @ParameterizedTest
  @ValueSource(strings = {"cmsc://127.0.0.1:", "cmsc://localhost:", "cmsc:///localhost:"})
  void grpcsOwnFactoryTakesCmscTargets(String prefix) throws Exception {
    String target = prefix + start(echoServer()).getPort();

    assertThat(
            call(connect(Grpc.newChannelBuilder(target, InsecureChannelCredentials.create())), "x"))
        .isEqualTo("x");
  }

  @ParameterizedTest
  @ValueSource(strings = {"localhost:", "dns:///localhost:"})
  void ordinaryTargetsAreCmscOnlyWhenOurBuilderIsNamed(String prefix) throws Exception {
    String target = prefix + start(echoServer()).getPort();
    var plaintext = InsecureChannelCredentials.create();

    assertThat(call(connect(CmscChannelBuilder.forTarget(target, plaintext)), "x")).isEqualTo("x");
    assertThatThrownBy(() -> Grpc.newChannelBuilder(target, plaintext))
        .hasMessageContaining("does not support");
    assertThatThrownBy(() -> ManagedChannelBuilder.forTarget(target))
        .hasMessageContaining("No HTTP/2 transport");
  }

  @Test
  void aTargetWithNoPortIsRefused() {
    assertThatThrownBy(
            () ->
                Grpc.newChannelBuilder("cmsc://host", InsecureChannelCredentials.create()).build())
        .hasMessageContaining("cmsc://HOST:PORT");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTranslatedOrSharedAddressNeedsNoConfigurationOfTheClient(boolean shared) throws Exception {
    Relay relay = closing(new Relay());
    Server server = start(shared ? echoServer().sharedAddress() : echoServer());
    relay.forwardTo(server.getPort());
    ManagedChannel channel = connect(channelTo(shared ? server.getPort() : relay.port()));

    assertThat(call(channel, "x")).isEqualTo("x");
    assertThat(CmscStats.of(channel).counters()).containsEntry("calls_reaimed", 1L);
    assertThat(ran).hasSize(1);
  }

  @Test
  void aDirectOnlyChannelDoesNotFollowATranslatedAddress() throws Exception {
    ManagedChannel channel =
        connect(channelTo(start(echoServer().sharedAddress()).getPort()).directOnly());

    assertThat(CallOutcome.of(failure(() -> call(channel, "x")))).isEqualTo(UNKNOWN);
    assertThat(ran).isEmpty();
  }

  @Test
  void healthAndReflectionWork() throws Exception {
    ManagedChannel channel =
        connect(
            start(
                serverAt(0)
                    .addService(new HealthStatusManager().getHealthService())
                    .addService(ProtoReflectionServiceV1.newInstance())));

    assertThat(
            HealthGrpc.newBlockingStub(channel)
                .watch(HealthCheckRequest.getDefaultInstance())
                .next()
                .getStatus())
        .isEqualTo(ServingStatus.SERVING);
    var reflection = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
    reflection.write(ServerReflectionRequest.newBuilder().setListServices("").build());
    assertThat(reflection.read().getListServicesResponse().toString())
        .contains("grpc.health.v1.Health");
  }

  @Test
  void transportFiltersSeeEachClientComeAndGo() throws Exception {
    List<String> seen = new CopyOnWriteArrayList<>();
    ServerTransportFilter filter =
        new ServerTransportFilter() {
          @Override
          public Attributes transportReady(Attributes attributes) {
            seen.add("ready " + (attributes.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR) != null));
            return attributes;
          }

          @Override
          public void transportTerminated(Attributes attributes) {
            seen.add("gone");
          }
        };
    Server server = start(echoServer().addTransportFilter(filter));
    ManagedChannel channel = connect(server);
    call(channel, "a");
    call(channel, "b");

    assertThat(server.shutdown().awaitTermination(20, SECONDS)).isTrue();

    assertThat(seen).containsExactly("ready true", "gone");
  }

  private static final class FixedResolverProvider extends NameResolverProvider {
    private final List<EquivalentAddressGroup> groups;

    FixedResolverProvider(List<EquivalentAddressGroup> groups) {
      this.groups = groups;
    }

    @Override
    public NameResolver newNameResolver(URI target, NameResolver.Args args) {
      return new NameResolver() {
        @Override
        public String getServiceAuthority() {
          return "replicas";
        }

        @Override
        public void start(Listener2 listener) {
          listener.onResult2(
              ResolutionResult.newBuilder()
                  .setAddressesOrError(StatusOr.fromValue(groups))
                  .build());
        }

        @Override
        public void shutdown() {}
      };
    }

    @Override
    public String getDefaultScheme() {
      return "fixed";
    }

    @Override
    protected boolean isAvailable() {
      return true;
    }

    @Override
    protected int priority() {
      return 0;
    }
  }
}
