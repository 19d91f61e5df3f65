package io.cmsc.clocksync;

import static io.cmsc.clocksync.ClockStatus.FREE_RUNNING;
import static io.cmsc.clocksync.ClockStatus.SYNCHRONIZED;
import static io.cmsc.clocksync.ClockStatus.UNSYNCHRONIZED;
import static io.cmsc.clocksync.FakeHost.MS;
import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DisciplineTest {
  private static World synchronizedWorld(int servers) {
    World world = new World(servers);
    world.run(20 * SECOND);
    assertRight(world);
    return world;
  }

  private static void assertRight(World world) {
    assertThat(world.read().status()).isEqualTo(SYNCHRONIZED);
    assertThat(world.error()).isCloseTo(0, within(100_000L));
  }

  @ParameterizedTest
  @ValueSource(longs = {-3600, 3600})
  void aClockThatNobodyHasReadIsSetAtOnce(long hostErrorSeconds) {
    World world = new World(1);
    world.host.stepWall(hostErrorSeconds * SECOND);
    world.run(SECOND / 2, false);
    world.run(3 * SECOND, false);
    assertRight(world);
  }

  @Test
  void aClockSeenToBeAheadSlowsDownAndSaysSo() {
    World world = new World(1);
    world.host.stepWall(5 * SECOND);
    world.run(4 * SECOND);
    assertThat(world.read().status()).isEqualTo(UNSYNCHRONIZED);
    assertThat(world.read().bound().orElseThrow()).isGreaterThan(Duration.ofSeconds(2));
    assertThat(world.discipline.problem().orElseThrow()).contains("half speed");
    world.run(10 * SECOND);
    assertRight(world);
  }

  @Test
  void aSmallCorrectionIsSlewed() {
    World world = new World(1, new FakeHost("2030-03-10T00:00:00Z"), 1, 64 * SECOND);
    world.read();
    world.host.trueNanos += 5 * MS;
    world.run(100 * MS);
    assertThat(world.read().status()).isEqualTo(SYNCHRONIZED);
    assertThat(world.error()).isBetween(-5 * MS, -4 * MS);
    world.run(2 * SECOND);
    assertRight(world);
  }

  @Test
  void theFilterKeepsTheQuickSampleOverSlowOnes() {
    World world = synchronizedWorld(1);
    world.servers.get(0).outDelay = 200 * MS;
    world.run(150 * SECOND);
    assertRight(world);
  }

  @Test
  void theBoundCountsWhatTheServerAdmitsAndGrowsInSilence() {
    World world = new World(1);
    world.servers.get(0).admits = 20 * MS;
    world.run(20 * SECOND);
    long before = world.read().bound().orElseThrow().toNanos();
    assertThat(before).isBetween(20 * MS, 22 * MS);
    world.servers.get(0).silent = true;
    world.run(1000 * SECOND);
    assertThat(world.read().status()).isEqualTo(FREE_RUNNING);
    assertThat(world.read().bound().orElseThrow().toNanos() - before)
        .isCloseTo(50 * MS, within(1000L));
    assertThat(world.discipline.problem().orElseThrow()).contains("ntp0 did not answer");
    world.servers.get(0).silent = false;
    world.run(70 * SECOND);
    assertRight(world);
  }

  @Test
  void aFalseSourceIsOutvotedEvenIfItAnswersFirst() {
    World world = new World(3);
    world.servers.get(1).error = 3600 * SECOND;
    world.servers.get(1).outDelay = 1;
    world.run(20 * SECOND);
    assertRight(world);
    assertThat(world.discipline.reports())
        .extracting(SourceReport::outvoted)
        .containsExactly(false, true, false);
    assertThat(world.discipline.problem().orElseThrow()).contains("ntp1 is outvoted");
  }

  @Test
  void anOutageDoesNotHandTheVoteToALiar() {
    World world = new World(3);
    world.servers.get(0).error = 3600 * SECOND;
    world.servers.get(1).silent = true;
    world.servers.get(2).silent = true;
    world.run(300 * SECOND);
    assertThat(world.read().status()).isEqualTo(UNSYNCHRONIZED);
    assertThat(world.error()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void oneSilentSourceHoldsNothingUp(int servers) {
    World world = new World(servers);
    world.servers.get(0).silent = true;
    world.run(1100 * MS);
    assertRight(world);
  }

  @Test
  void twoSourcesThatDisagreeGiveNoBound() {
    World world = new World(2);
    world.servers.get(0).error = 500 * MS;
    world.servers.get(1).outDelay = 50 * MS;
    world.run(20 * SECOND);
    assertThat(world.boundedReadings).isZero();
    assertThat(world.error()).isZero();
    assertThat(world.discipline.problem()).contains("the sources disagree");
  }

  @Test
  void sourcesThatDifferByAMillisecondAgree() {
    World world = new World(2);
    world.servers.get(0).error = MS;
    world.run(7 * SECOND);
    assertThat(world.read().status()).isEqualTo(SYNCHRONIZED);
    assertThat(world.discipline.problem()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(longs = {-3600, 3600})
  void aSteppedWallClockVoidsTheBoundButIsNotFollowed(long seconds) {
    World world = synchronizedWorld(3);
    world.host.stepWall(seconds * SECOND);
    assertThat(world.read().bound()).isEmpty();
    world.run(10 * MS);
    assertRight(world);
    world.run(20 * SECOND);
    assertRight(world);
  }

  @Test
  void aSuspendVoidsTheBoundUntilANewSample() {
    World world = synchronizedWorld(1);
    world.host.suspend(600 * SECOND);
    assertThat(world.read().bound()).isEmpty();
    world.run(10 * MS);
    assertRight(world);
  }

  @Test
  void aSuspendIsFollowedIfNoSourceAnswers() {
    World world = synchronizedWorld(1);
    world.servers.get(0).silent = true;
    world.host.suspend(600 * SECOND);
    world.run(Discipline.SUSPEND_NANOS + 2 * SECOND);
    assertThat(world.read().bound()).isEmpty();
    assertThat(world.error()).isCloseTo(0, within(MS));
  }

  @Test
  void aReplyFromBeforeASuspendIsNotUsed() {
    World world = new World(1);
    world.servers.get(0).backDelay = 100 * MS;
    world.run(50 * MS);
    world.host.suspend(600 * SECOND);
    world.run(SECOND);
    assertThat(world.boundedReadings).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void survivesALeapSecond(int indicator) {
    World world = new World(1, new FakeHost("2030-06-30T23:55:00Z"), 3, 64 * SECOND);
    world.servers.forEach(server -> server.leap = indicator);
    world.run(290 * SECOND);
    assertRight(world);
    world.run(10 * SECOND);
    // Unix time repeats or skips a second, and this host's wall clock knows nothing of it.
    world.host.trueNanos += indicator == 1 ? -SECOND : SECOND;
    world.servers.forEach(server -> server.leap = 0);
    assertThat(world.read().bound()).isEmpty();
    world.run(10 * SECOND);
    assertRight(world);
  }

  @Test
  void pollsInAShortBurstAndThenAtTheInterval() {
    World world = new World(1);
    world.run(140 * SECOND);
    assertThat(secondsOf(world.servers.get(0).asked)).containsExactly(0L, 2L, 4L, 6L, 70L, 134L);
  }

  @Test
  void backsOffFromASilentServer() {
    World world = new World(1);
    world.servers.get(0).silent = true;
    world.run(200 * SECOND);
    assertThat(secondsOf(world.servers.get(0).asked))
        .containsExactly(0L, 3L, 8L, 17L, 34L, 67L, 132L, 197L);
  }

  @Test
  void eachRateKissDoublesTheInterval() {
    World world = new World(1);
    world.servers.get(0).kiss = "RATE";
    world.run(100 * SECOND);
    world.host.stepWall(SECOND);
    world.run(300 * SECOND);
    assertThat(secondsOf(world.servers.get(0).asked)).containsExactly(0L, 128L, 384L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"DENY", "RSTR"})
  void aServerThatDeniesIsNeverAskedAgain(String code) {
    World world = new World(1);
    world.servers.get(0).kiss = code;
    world.run(100 * SECOND);
    world.host.stepWall(SECOND);
    world.run(1000 * SECOND);
    assertThat(world.servers.get(0).asked).hasSize(1);
    assertThat(world.discipline.problem().orElseThrow()).contains(code);
  }

  private static List<Long> secondsOf(List<Long> times) {
    return times.stream().map(time -> (time - times.get(0)) / SECOND).toList();
  }
}
