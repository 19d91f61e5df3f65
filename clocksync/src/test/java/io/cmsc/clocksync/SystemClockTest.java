package io.cmsc.clocksync;

import static io.cmsc.clocksync.FakeHost.MS;
import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class SystemClockTest {
  private final FakeHost host = new FakeHost("2030-01-01T00:00:00Z");
  private final BoundedClock clock = new SystemClock(host);

  @Test
  void followsTheWallClockForwardAndClaimsNothing() {
    assertThat(clock.nowNanos()).isEqualTo(host.wallNanos());
    host.stepWall(5 * SECOND);
    assertThat(clock.nowNanos()).isEqualTo(host.wallNanos());
    assertThat(clock.read().status()).isEqualTo(ClockStatus.UNVERIFIED);
    assertThat(clock.read().bound()).isEmpty();
  }

  @Test
  void runsAtHalfSpeedAfterAStepBack() {
    long before = clock.nowNanos();
    host.stepWall(-5 * SECOND);
    assertThat(clock.nowNanos()).isEqualTo(before);
    host.advance(4 * SECOND);
    assertThat(clock.nowNanos()).isEqualTo(before + 2 * SECOND);
    assertThat(clock.read().status()).isEqualTo(ClockStatus.UNSYNCHRONIZED);
    host.advance(6 * SECOND);
    assertThat(clock.nowNanos()).isEqualTo(host.wallNanos());
    assertThat(clock.read().status()).isEqualTo(ClockStatus.UNVERIFIED);
  }

  @Test
  void recoversAtOnceWhenAStepBackIsUndone() {
    clock.nowNanos();
    host.stepWall(-3600 * SECOND);
    clock.nowNanos();
    host.advance(SECOND);
    host.stepWall(3600 * SECOND);
    assertThat(clock.nowNanos()).isEqualTo(host.wallNanos());
  }

  @Test
  void neverRunsBackwardsAcrossThreadsWhileTheWallClockSteps() throws Exception {
    AtomicLong offset = new AtomicLong();
    BoundedClock stepping =
        new SystemClock(
            new HostTime() {
              @Override
              public long monotonicNanos() {
                return System.nanoTime();
              }

              @Override
              public long wallMillis() {
                return Math.floorDiv(wallNanos(), MS);
              }

              @Override
              public long wallNanos() {
                return System.nanoTime() + offset.get();
              }
            });
    AtomicLong latest = new AtomicLong(Long.MIN_VALUE);
    Callable<Integer> reader =
        () -> {
          Random random = new Random(1);
          int backwards = 0;
          for (int i = 0; i < 200_000; i++) {
            if (i % 100 == 0) {
              offset.addAndGet(random.nextLong(-50 * MS, 50 * MS));
            }
            long earlier = latest.get();
            long now = stepping.nowNanos();
            backwards += now < earlier ? 1 : 0;
            latest.accumulateAndGet(now, Math::max);
          }
          return backwards;
        };
    ExecutorService pool = Executors.newFixedThreadPool(3);
    try {
      for (Future<Integer> backwards : pool.invokeAll(List.of(reader, reader, reader))) {
        assertThat(backwards.get()).isZero();
      }
    } finally {
      pool.shutdown();
    }
  }

  @Test
  void theRealClockShowsTheHostsTimeWithoutAllocating() {
    BoundedClock system = BoundedClock.system();
    long earliest = System.currentTimeMillis() - 2;
    assertThat(system.nowNanos() / MS).isBetween(earliest, System.currentTimeMillis() + 2);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 100_000; i++) {
      system.nowNanos();
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(100_000);
  }
}
