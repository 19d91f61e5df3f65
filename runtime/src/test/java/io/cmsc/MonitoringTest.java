package io.cmsc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.ClockReading;
import io.cmsc.clocksync.ClockStatus;
import io.cmsc.proto.stats.v1.GetReply;
import io.cmsc.proto.stats.v1.GetRequest;
import io.cmsc.protocol.Counter;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.stub.ClientCalls;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The statistics service, the meters and health. */
class MonitoringTest extends Fixture {
  private final SetClock clock = new SetClock();
  private final MeterRegistry registry = new SimpleMeterRegistry();

  private static final class SetClock implements BoundedClock {
    volatile long aheadNanos;
    volatile Duration bound;
    volatile ClockStatus status = ClockStatus.UNVERIFIED;

    @Override
    public long nowNanos() {
      return BoundedClock.system().nowNanos() + aheadNanos;
    }

    @Override
    public ClockReading read() {
      return new ClockReading(
          Instant.ofEpochSecond(0, nowNanos()), Optional.ofNullable(bound), status);
    }
  }

  private GetReply stats(Server server) {
    return ClientCalls.blockingUnaryCall(
        connect(server), StatsService.GET, CallOptions.DEFAULT, GetRequest.getDefaultInstance());
  }

  private static long admitted(GetReply stats) {
    return stats.getCountersList().stream()
        .filter(counter -> counter.getName().equals("calls_admitted"))
        .findFirst()
        .orElseThrow()
        .getValue();
  }

  @Test
  void theStatisticsServiceIsOffUnlessAskedFor() throws Exception {
    Server server = start(echoServer());
    assertThat(failure(() -> stats(server)).getStatus().getCode())
        .isEqualTo(Status.Code.UNIMPLEMENTED);
  }

  @Test
  void eachServerOfABuilderReportsOnItself() throws Exception {
    clock.status = ClockStatus.FREE_RUNNING;
    clock.bound = Duration.ofMillis(3);
    CmscServerBuilder builder = echoServer().clock(clock).statsService();
    Server busy = start(builder);
    Server idle = start(builder);
    call(connect(busy), "a");

    GetReply stats = stats(busy);
    assertThat(admitted(stats)).isEqualTo(2);
    assertThat(admitted(stats(idle))).isEqualTo(1);
    assertThat(stats.getCountersCount()).isEqualTo(Counter.values().length);
    assertThat(stats.getEpsilonNanos()).isEqualTo(EPSILON.toNanos());
    assertThat(stats.getClock().getStatus()).isEqualTo("free_running");
    assertThat(stats.getClock().getBoundNanos()).isEqualTo(3_000_000);
  }

  @Test
  void metersFollowCountersTheClockAndNewPeers() throws Exception {
    clock.aheadNanos = SECONDS.toNanos(5);
    Server server = start(echoServer().clock(clock));
    ManagedChannel channel = connect(channelTo(server.getPort()).lifetime(Duration.ofMinutes(1)));
    closing(CmscMetrics.of(server, "s")).bindTo(registry);
    closing(CmscMetrics.of(channel, "c")).bindTo(registry);
    assertThat(registry.get("cmsc.clock.bound").tag("name", "s").gauge().value()).isNaN();
    assertThat(registry.find("cmsc.peer.alarm").gauge()).isNull();

    // A wait-for-ready call measures the server's clock first, so it passes the fence.
    call(channel, "a", CallOptions.DEFAULT.withWaitForReady());
    clock.status = ClockStatus.SYNCHRONIZED;
    clock.bound = Duration.ofMillis(2);
    System.gc();

    assertThat(registry.get("cmsc.calls.admitted").tag("side", "server").functionCounter().count())
        .isEqualTo(1);
    assertThat(registry.get("cmsc.outcomes.completed").tag("name", "c").functionCounter().count())
        .isEqualTo(1);
    assertThat(registry.get("cmsc.clock.bound").tag("name", "s").gauge().value()).isEqualTo(0.002);
    assertThat(registry.get("cmsc.clock.status").tag("name", "s").gauges())
        .filteredOn(gauge -> gauge.value() == 1)
        .extracting(gauge -> gauge.getId().getTag("status"))
        .containsExactly("synchronized");
    eventually(() -> registry.find("cmsc.peer.alarm").gauge() != null);
    String peer = "127.0.0.1:" + server.getPort();
    assertThat(registry.get("cmsc.peer.alarm").tag("peer", peer).gauge().value()).isEqualTo(1);
    assertThat(registry.get("cmsc.peer.offset").gauge().value()).isBetween(3.0, 7.0);
  }

  @Test
  void aNameBelongsToOneLiveServerAndMetersEndWithIt() throws Exception {
    Server first = start(echoServer());
    Server second = start(echoServer().epsilon(Duration.ofMillis(20)));
    CmscMetrics.of(first, "s").bindTo(registry);
    CmscMetrics next = CmscMetrics.of(second, "s");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> next.bindTo(registry))
        .withMessageContaining("another name");

    first.shutdown();
    next.bindTo(registry);
    assertThat(registry.get("cmsc.epsilon").gauge().value()).isEqualTo(0.02);

    assertThat(second.shutdownNow().awaitTermination(20, SECONDS)).isTrue();
    next.update();
    assertThat(registry.getMeters()).isEmpty();
  }

  @Test
  void theManualListsExactlyTheMetricsThatPrometheusSees() throws Exception {
    ManagedChannel channel = connect(start(echoServer()));
    call(channel, "a");
    PrometheusMeterRegistry prometheus = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    closing(CmscMetrics.of(channel, "c")).bindTo(prometheus);
    List<String> scraped = matches("(?m)^# TYPE (\\w+)", prometheus.scrape());

    String manual = Files.readString(Path.of("../docs/operations.md"));
    assertThat(matches("(?m)^\\| `(cmsc_(?!watch_)\\w+)` \\|", manual))
        .containsExactlyInAnyOrderElementsOf(scraped);
    assertThat(matches("\\b(cmsc_(?!watch_)\\w+)", manual)).isSubsetOf(scraped);
    for (Counter counter : Counter.values()) {
      String name = "cmsc_" + counter.key() + (counter.isGauge() ? "" : "_total");
      assertThat(manual).contains("| `" + name + "` | " + counter.description() + " |");
    }
  }

  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static ServingStatus check(ManagedChannel channel) {
    return HealthGrpc.newBlockingStub(channel)
        .check(HealthCheckRequest.getDefaultInstance())
        .getStatus();
  }

  @ParameterizedTest
  @CsvSource({
    "UNVERIFIED, , SERVING",
    "SYNCHRONIZED, PT0.005S, SERVING",
    "SYNCHRONIZED, PT0.005000001S, NOT_SERVING",
    "FREE_RUNNING, PT0.004S, SERVING",
    "FREE_RUNNING, PT0.006S, NOT_SERVING",
    "UNSYNCHRONIZED, PT0.004S, SERVING",
    "UNSYNCHRONIZED, , NOT_SERVING"
  })
  void healthIsServingWhileTheBoundIsWithinHalfOfEpsilon(
      ClockStatus status, Duration bound, ServingStatus expected) throws Exception {
    clock.status = status;
    clock.bound = bound;
    HealthStatusManager health = new HealthStatusManager();
    Server server = start(serverAt(0).clock(clock).addService(health.getHealthService()));
    closing(CmscHealth.followClock(server, health, ""));
    assertThat(check(connect(server))).isEqualTo(expected);
  }

  @Test
  void healthFollowsChangesUntilClosed() throws Exception {
    HealthStatusManager health = new HealthStatusManager();
    Server server = start(serverAt(0).clock(clock).addService(health.getHealthService()));
    ManagedChannel channel = connect(server);
    CmscHealth follower = closing(CmscHealth.followClock(server, health, ""));

    clock.status = ClockStatus.UNSYNCHRONIZED;
    eventually(() -> check(channel) == ServingStatus.NOT_SERVING);
    clock.status = ClockStatus.UNVERIFIED;
    follower.update();
    assertThat(check(channel)).isEqualTo(ServingStatus.SERVING);

    health.setStatus("", ServingStatus.NOT_SERVING);
    follower.update();
    assertThat(check(channel)).as("the application's own").isEqualTo(ServingStatus.NOT_SERVING);

    health.setStatus("", ServingStatus.SERVING);
    follower.close();
    clock.status = ClockStatus.UNSYNCHRONIZED;
    follower.update();
    assertThat(check(channel)).isEqualTo(ServingStatus.SERVING);
  }
}
