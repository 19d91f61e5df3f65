package io.cmsc.grpc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SerialTest {
  private final List<Object> seen = new ArrayList<>();
  private final Serial serial = new Serial(failure -> seen.add(failure.getMessage()));

  @Test
  void tasksThatATaskBringsRunAfterItInOrderEvenIfItThrows() {
    serial.execute(
        () -> {
          serial.execute(
              () -> {
                serial.execute(() -> seen.add(4));
                seen.add(2);
              });
          serial.execute(() -> seen.add(3));
          throw new IllegalStateException("1");
        });
    serial.execute(() -> seen.add(5));

    assertThat(seen).containsExactly("1", 2, 3, 4, 5);
  }

  @Test
  void aClaimedTaskGoesBeforeThoseThatComeUntilItIsRun() {
    Runnable first = () -> seen.add(1);
    assertThat(serial.claimOrQueue(first)).isTrue();
    serial.execute(() -> seen.add(2));
    assertThat(seen).isEmpty();

    serial.runFrom(first);

    assertThat(seen).containsExactly(1, 2);
  }

  @Test
  void racingThreadsLoseNoTaskAndKeepTheirOrder() throws InterruptedException {
    int each = 50_000;
    List<Thread> threads = new ArrayList<>();
    for (int t = 0; t < 4; t++) {
      int base = t * each;
      threads.add(
          new Thread(
              () ->
                  IntStream.range(base, base + each)
                      .forEach(i -> serial.execute(() -> seen.add(i)))));
    }
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }

    for (int t = 0; t < 4; t++) {
      int owner = t;
      assertThat(seen.stream().filter(i -> (int) i / each == owner).toList())
          .isEqualTo(IntStream.range(t * each, (t + 1) * each).boxed().toList());
    }
  }
}
