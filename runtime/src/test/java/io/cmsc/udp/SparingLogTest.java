package io.cmsc.udp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class SparingLogTest {
  @Test
  void aFloodOfWarningsIsCutToAFew() {
    AtomicInteger logged = new AtomicInteger();
    Logger logger = Logger.getLogger(SparingLogTest.class.getName());
    logger.setFilter(record -> logged.incrementAndGet() < 0);
    SparingLog log = new SparingLog(SparingLogTest.class);

    for (int i = 0; i < 10_000; i++) {
      log.warn("again", null);
    }

    assertThat(logged.get()).isBetween(10, 15);
    logger.setFilter(null);
  }
}
