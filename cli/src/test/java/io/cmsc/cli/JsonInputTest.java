package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonInputTest {
  private static List<String> values(byte[] bytes) throws IOException {
    JsonInput input = JsonInput.of("f", new ByteArrayInputStream(bytes));
    List<String> values = new ArrayList<>();
    for (JsonInput.Value value; (value = input.next()) != null; ) {
      values.add(value.text());
    }
    return values;
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyEncodingReadsTheSameWithOrWithoutItsMark(String encoding) throws IOException {
    String text = "{\"a\":\r\n\"é😀}\\\"\"}\r\n\"s\"[1] 5\r\n";
    for (String mark : List.of("", "\uFEFF")) {
      assertThat(values((mark + text).getBytes(Charset.forName(encoding))))
          .containsExactly("{\"a\":\n\"é😀}\\\"\"}", "\"s\"", "[1]", "5");
    }
  }

  @Test
  void aLegacyCodePageIsRefusedAndNotGuessed() {
    assertThatIOException()
        .isThrownBy(() -> values("{\n\"a\": \"é\"}".getBytes(ISO_8859_1)))
        .withMessage("f, line 2: the text is not UTF-8, UTF-16 or UTF-32: save it as UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void anErrorHasItsLineInTheWholeInput(String end) {
    String text = "{}\n\n{\n\"a\": {\"b\": 1,\n}}".replace("\n", end);
    assertThatIOException()
        .isThrownBy(() -> values(text.getBytes(UTF_8)))
        .withMessageStartingWith("f, line 5: not valid JSON near a.b");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"{'a': 1}", "{} x", "{},{}", "{\"a\": NaN}", "// c\n{}", "}", "{\"a\":\"\n\"}"})
  void whatIsNotJsonIsRefused(String text) {
    assertThatIOException()
        .isThrownBy(() -> values(text.getBytes(UTF_8)))
        .withMessageContaining("not valid JSON");
  }

  @Test
  void nestingHasALimit() {
    assertThatIOException()
        .isThrownBy(() -> values("[".repeat(100_000).getBytes(UTF_8)))
        .withMessageContaining("nested more than");
  }
}
