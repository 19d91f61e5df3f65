package io.cmsc.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.cmsc.wire.SharedKey;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KeyFileFormatTest {
  static final String A = "YWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWE=";
  static final String B = "YmJiYmJiYmJiYmJiYmJiYmJiYmJiYmJiYmJiYmJiYmI=";

  /** Format version 1, which must always load. */
  private static final String TEXT = "cmsc-keys 1\nkey one " + A + "\nkey two " + B + "\nend\n";

  private static final List<SharedKey> KEYS =
      List.of(
          SharedKey.of("one", "a".repeat(32).getBytes(UTF_8)),
          SharedKey.of("two", "b".repeat(32).getBytes(UTF_8)));

  private static void assertLoads(byte[] bytes) throws IOException {
    List<SharedKey> keys = KeyFileFormat.parse(bytes, "F");
    assertThat(keys).isEqualTo(KEYS).map(SharedKey::name).containsExactly("one", "two");
  }

  private static void assertFault(String text, String message) {
    assertThatIOException()
        .isThrownBy(() -> KeyFileFormat.parse(text.getBytes(UTF_8), "F"))
        .withMessageContaining(message)
        .withMessageNotContaining("YWFh")
        .withMessageNotContaining("YmJi")
        .withNoCause();
  }

  @Test
  void loadsTheSameHoweverAnEditorSavedIt() throws IOException {
    List<String> layouts =
        List.of(
            TEXT,
            TEXT.strip(),
            TEXT.replace("\n", "\r\n"),
            TEXT.replace("\n", "\r"),
            "\n" + TEXT.replace("\n", " \t\n\n  "),
            TEXT.replace(" ", "\u00A0"),
            TEXT.replace("=", ""),
            "# clés\n" + TEXT.replace("\n", " # note\n"),
            TEXT.replace("key two", "end\n\uFEFFcmsc-keys 1\nkey two"));
    for (String text : layouts) {
      for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
        assertLoads(text.getBytes(Charset.forName(charset)));
        assertLoads(("\uFEFF" + text).getBytes(Charset.forName(charset)));
      }
    }
    assertLoads(("# clés\n" + TEXT).getBytes(ISO_8859_1));
  }

  @Test
  void aWrongFileGivesItsLineAndCauseAndNoSecret() {
    assertFault("\n", "F is empty");
    assertFault(A, "line 1: expected 'cmsc-keys 1'");
    assertFault("cmsc-keys " + A, "line 1: expected 'cmsc-keys 1'");
    assertFault(TEXT.replace("keys 1", "keys 2"), "line 1: format version 2");
    assertFault(TEXT.replace("key two", "two"), "line 3: expected 'key NAME SECRET'");
    assertFault(TEXT.replace("one " + A, A + " one"), "line 2: a key's name");
    assertFault(TEXT.replace("one", "n".repeat(65)), "line 2: a key's name");
    assertFault(TEXT.replace(B, B.substring(4)), "line 3: the secret must be 32 bytes");
    assertFault(TEXT.replace("two", "one"), "line 3: the same name as the key on line 2");
    assertFault(TEXT.replace(B, A), "line 3: the same secret as the key on line 2");
    assertFault(TEXT + "key three " + A, "line 5: only 'cmsc-keys 1' may follow 'end'");
    assertFault(TEXT.replace("end\n", ""), "line 3: the file stops without the line 'end'");
    assertFault(TEXT + " ".repeat(1 << 20), "over the limit of 1048576 bytes");
  }

  @Test
  void holdsAtMost1024Keys() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (int i = 0; i < 1024; i++) {
      out.write(KeyFileFormat.write("k" + i, ByteBuffer.allocate(32).putInt(i).array()));
    }
    assertThat(KeyFileFormat.parse(out.toByteArray(), "F")).hasSize(1024);
    assertFault(out.toString(UTF_8) + TEXT, "limit of 1024 keys");
  }

  @Test
  void aFileCutAnywhereIsRefused() {
    for (int length = 0; length < TEXT.strip().length(); length++) {
      assertFault(TEXT.substring(0, length), "Key file F");
    }
  }

  @Test
  void aMangledFileLoadsOrIsRefusedWithoutShowingASecret() {
    Random random = new Random(1);
    int refused = 0;
    for (int run = 0; run < 20_000; run++) {
      byte[] bytes = Arrays.copyOf(TEXT.getBytes(UTF_8), TEXT.length() + random.nextInt(8) / 7);
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int from = random.nextInt(bytes.length);
        int to = random.nextInt(bytes.length);
        if (random.nextBoolean()) {
          bytes[to] = (byte) random.nextInt();
        } else {
          int length = random.nextInt(bytes.length - Math.max(from, to));
          System.arraycopy(bytes, from, bytes, to, length);
        }
      }
      try {
        assertThat(KeyFileFormat.parse(bytes, "F"))
            .doesNotHaveDuplicates()
            .allMatch(key -> KeyFileFormat.isName(key.name()));
      } catch (IOException e) {
        refused++;
        assertThat(e.getMessage()).startsWith("Key file F").doesNotContain("YWFh", "YmJi");
      }
    }
    assertThat(refused).isBetween(10_000, 19_990);
  }
}
