package io.cmsc.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ShortExamplesTest {
  @TempDir Path scratch;

  private List<String> run(Class<?> example) throws Exception {
    return Jvm.run(Jvm.CURRENT, scratch, example.getName());
  }

  @Test
  void stockGrpc() throws Exception {
    assertThat(run(StockGrpc.class)).containsExactly("SERVING");
  }

  @Test
  void twoTransports() throws Exception {
    assertThat(run(TwoTransports.class)).containsExactly("Hello, CMSC", "Hello, HTTP/2");
  }

  @Test
  void streaming() throws Exception {
    assertThat(run(Streaming.class)).containsExactly("101", "103", "107", "109", "113");
  }

  @Test
  void settling() throws Exception {
    assertThat(run(Settling.class))
        .containsExactly(
            "Request lost: unknown, then never ran, so it is safe to send again",
            "Reply lost: unknown, then ran, and replied: Hello, Ada");
  }
}
