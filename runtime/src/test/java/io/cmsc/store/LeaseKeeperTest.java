package io.cmsc.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.AdditionalAnswers.delegatesTo;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;

import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class LeaseKeeperTest {
  private static final long LATER = 3_600_000_000_000L;

  private final Medium disk = mock(Medium.class, delegatesTo(new FakeDisk()));
  private final AtomicLong clock = new AtomicLong();
  private final AtomicBoolean unlocked = new AtomicBoolean();

  private LeaseKeeper keeper() throws IOException {
    Fence fence = Fence.startServer(disk, () -> 1, 0, 0);
    return new LeaseKeeper(fence, clock::get, "DIR", () -> unlocked.set(true));
  }

  @Test
  void aFullDiskIsLoggedOnceAndServiceResumesWithSpace() throws Exception {
    LeaseKeeper keeper = keeper();
    AtomicInteger failures = new AtomicInteger();
    doAnswer(
            call -> {
              if (failures.incrementAndGet() <= 3) {
                throw new IOException("No space left on device");
              }
              return null;
            })
        .when(disk)
        .replace(any(), any());
    try (Logs logs = new Logs(StateDirectory.class, "DIR")) {
      clock.set(LATER);
      keeper.start();
      Logs.await(() -> !logs.warnings.isEmpty());
      Logs.await(() -> keeper.tryRaise(LATER));
      keeper.stop();
      assertThat(failures.get()).isGreaterThan(3);
      assertThat(logs.warnings).singleElement().asString().contains("No space left");
    }
  }

  @Test
  void theLeaseIsRenewedWhenDueWithNoCallToPromptIt() throws Exception {
    Fence fence = Fence.startServer(disk, () -> 1, 0, 0);
    LeaseKeeper keeper = new LeaseKeeper(fence, clock::get, "DIR", () -> {});
    keeper.start();
    for (int i = 0; i < 2; i++) {
      long due = fence.renewAtNanos();
      clock.set(due);
      Logs.await(() -> fence.renewAtNanos() > due);
    }
    keeper.stop();

    assertThat(fence.renewAtNanos()).isEqualTo(3 * Fence.RENEW_NANOS);
  }

  @Test
  void aStalledDiskIsLoggedAndNeverBlocksTheCaller() throws Exception {
    LeaseKeeper keeper = keeper();
    CountDownLatch stall = new CountDownLatch(1);
    doAnswer(
            call -> {
              stall.await();
              return null;
            })
        .when(disk)
        .replace(any(), any());
    try (Logs logs = new Logs(StateDirectory.class, "DIR")) {
      clock.set(LATER);
      keeper.start();
      Logs.await(() -> keeper.tryRaise(LATER) || !logs.warnings.isEmpty());
      assertThat(keeper.tryRaise(LATER)).isFalse();
      assertThat(keeper.tryRaise(1)).isTrue();
      stall.countDown();
      Logs.await(() -> keeper.tryRaise(LATER));
      assertThat(logs.warnings).singleElement().asString().contains("stalled");
      assertThat(unlocked).isFalse();
      keeper.stop();
      Logs.await(unlocked::get);
    }
  }
}
