package io.cmsc.stub;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class SpinPolicyTest {
  private final AtomicInteger slots = new AtomicInteger(1);
  private final SpinPolicy policy = new SpinPolicy(slots);

  private int spinsIn(int calls, boolean paysOff) {
    int spins = 0;
    for (int i = 0; i < calls; i++) {
      if (policy.begin()) {
        spins++;
        policy.end(paysOff);
      }
    }
    return spins;
  }

  @Test
  void spinsRarelyWhileItFailsAndAlwaysOnceItPaysAgain() {
    assertThat(spinsIn(10_000, false)).isLessThan(50);
    assertThat(spinsIn(SpinPolicy.MAX_SKIPS + 1, true)).isPositive();
    assertThat(spinsIn(100, true)).isEqualTo(100);
  }

  @Test
  void oneSlowCallCostsNoOtherItsSpin() {
    assertThat(spinsIn(1, false)).isOne();
    assertThat(spinsIn(100, true)).isEqualTo(100);
  }

  @Test
  void spinnersShareTheSlots() {
    SpinPolicy other = new SpinPolicy(slots);
    assertThat(policy.begin()).isTrue();
    assertThat(other.begin()).isFalse();
    policy.end(true);
    assertThat(other.begin()).isTrue();
  }
}
