package io.cmsc.verification.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import io.cmsc.testing.Direction;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyLink;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes whose host clocks are 5 s apart, and step, on a link that repeats datagrams. */
class WrongClocksTest {
  @TempDir private Path directory;
  private final List<Child> children = new ArrayList<>();

  @AfterEach
  void cleanUp() throws IOException {
    for (Child child : children) {
      FakeTime.cleanUpAfter(child);
    }
  }

  @Test
  void noCallRunsTwiceTheAlarmNamesThePeerAndServiceResumes() throws Exception {
    FakeTime serverTime = new FakeTime(directory.resolve("server-time"), 0);
    FakeTime earlyTime = new FakeTime(directory.resolve("early-time"), 5);
    FakeTime lateTime = new FakeTime(directory.resolve("late-time"), -5);
    try (FaultyLink link = FaultyLink.open(1);
        Fleet fleet = new Fleet(directory)) {
      int port = link.address().getPort();
      link.setFaults(Faults.NONE.withDuplication(0.5).withReordering(0.05, Duration.ofSeconds(2)));
      List<String> serverSettings =
          List.of("state=" + directory.resolve("state"), "advertise=" + port);
      List<String> clientSettings = List.of("ports=" + port, "lanes=8", "rest=5");
      Child server = fleet.startServer(serverSettings, serverTime.environment()).child();
      Child early = fleet.startClient(clientSettings, earlyTime.environment());
      Child late = fleet.startClient(clientSettings, lateTime.environment());
      children.addAll(List.of(server, early, late));
      link.forwardTo((int) server.hear("port"));
      early.hear();
      late.hear();

      // 5 s apart, in either direction.
      expect(early, -5, port);
      expect(late, 5, port);
      assertThat(early.log()).contains("Clock skew with 127.0.0.1:" + port, " ms behind this one");
      assertThat(late.log()).contains("Clock skew with 127.0.0.1:" + port, " ms ahead of this one");

      // The server steps forward, to agree with one client. The other steps forward with it.
      serverTime.set(5);
      lateTime.set(0);
      FakeTime.await(server, 5);
      FakeTime.await(late, 0);
      expect(early, 0, 0);
      expect(late, 5, port);

      // The server steps back, so its clock runs at half speed, and falls behind.
      serverTime.set(0);
      FakeTime.await(server, 0);
      awaitAlarm(early, port);
      awaitReplies(early);
      awaitReplies(late);

      // So does a client's. The server is killed, and returns with a clock that is right for
      // nobody, to copies of calls that it has run.
      earlyTime.set(0);
      serverTime.set(10);
      link.setFaults(Direction.TO_CLIENT, Faults.PARTITION);
      FakeTime.await(early, 0);
      link.forwardNowhere();
      server.kill();
      server = fleet.startServer(serverSettings, serverTime.environment()).child();
      children.add(server);
      link.setFaults(Direction.TO_CLIENT, Faults.NONE);
      link.forwardTo((int) server.hear("port"));
      expect(late, 10, port);
      awaitAlarm(early, port);
      awaitReplies(early);

      assertThat(server.ask("status", "duplicates_suppressed")).isPositive();
      assertThat(fleet.audit().faults()).isEmpty();
    }
  }

  /** The client comes to measure this skew, has this alarm, or none for port 0, and is served. */
  private static void expect(Child client, int skewSeconds, int alarmPort) throws Exception {
    await(
        client,
        "a skew of " + skewSeconds + " s",
        () -> Math.abs(client.ask("status", "skew_millis") - 1000L * skewSeconds) < 100);
    awaitAlarm(client, alarmPort);
    awaitReplies(client);
  }

  private static void awaitAlarm(Child client, int port) throws Exception {
    await(client, "an alarm for port " + port, () -> client.ask("status", "alarm_port") == port);
  }

  /** Waits for many more replies than there are calls in flight. */
  private static void awaitReplies(Child client) throws Exception {
    long enough = client.ask("status", "replies") + 40;
    await(client, "replies", () -> client.ask("status", "replies") >= enough);
  }

  private static void await(Child client, String what, BooleanSupplier condition) throws Exception {
    if (!Waiting.until(Waiting.PATIENCE, condition)) {
      throw client.failed("never had " + what + ": " + client.ask("status"));
    }
  }
}
