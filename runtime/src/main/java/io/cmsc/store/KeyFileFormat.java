package io.cmsc.store;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import io.cmsc.wire.SharedKey;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * The text of a key file: one or more blocks like this, so that files can be concatenated.
 *
 * <pre>
 * cmsc-keys 1
 * key NAME SECRET   # any number of these
 * end
 * </pre>
 *
 * <p>Without {@code end}, a file cut short between two lines would revoke the keys after the cut.
 * Errors give line numbers and never quote the file, since a secret may be anywhere in it.
 */
final class KeyFileFormat {
  static final int MAX_BYTES = 1 << 20;
  static final int MAX_KEYS = 1024;
  static final String NAME_RULE = "1 to 64 ASCII letters, digits and . _ @ -";

  private static final String HEADER = "cmsc-keys";
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9._@-]{1,64}");
  private static final Pattern SECRET = Pattern.compile("[A-Za-z0-9+/]{43}=?");
  private static final Pattern VERSION = Pattern.compile("[0-9]{1,4}");

  /** A byte-order mark counts as space, since concatenation leaves one in mid-file. */
  private static final Splitter WORDS =
      Splitter.on(CharMatcher.whitespace().or(CharMatcher.anyOf("\uFEFF\u200B\u001A")))
          .omitEmptyStrings();

  private final String file;
  private final List<SharedKey> keys = new ArrayList<>();
  private final Map<String, Integer> lineOfName = new HashMap<>();
  private final Map<Long, Integer> lineOfId = new HashMap<>();
  private int line;

  private KeyFileFormat(String file) {
    this.file = file;
  }

  static boolean isName(String name) {
    return NAME.matcher(name).matches();
  }

  static byte[] write(String name, byte[] secret) {
    String key = "key " + name + " " + Base64.getEncoder().encodeToString(secret);
    return (HEADER + " 1\n" + key + "\nend\n").getBytes(UTF_8);
  }

  /** The keys in order, which may be none. {@code file} is for messages. */
  static List<SharedKey> parse(byte[] bytes, String file) throws IOException {
    if (bytes.length > MAX_BYTES) {
      throw new IOException("Key file " + file + " is over the limit of " + MAX_BYTES + " bytes");
    }
    return new KeyFileFormat(file).parse(new String(bytes, charsetOf(bytes)));
  }

  private List<SharedKey> parse(String text) throws IOException {
    boolean begun = false;
    boolean inBlock = false;
    for (String content : text.lines().toList()) {
      line++;
      int comment = content.indexOf('#');
      List<String> words = WORDS.splitToList(comment < 0 ? content : content.substring(0, comment));
      if (words.isEmpty()) {
        continue;
      }
      if (!inBlock) {
        readHeader(words, begun);
        begun = true;
        inBlock = true;
      } else if (words.equals(List.of("end"))) {
        inBlock = false;
      } else {
        readKey(words);
      }
    }
    if (!begun) {
      throw new IOException(
          "Key file " + file + " is empty: make one with `cmsc keygen --out FILE`");
    }
    if (inBlock) {
      throw fault("the file stops without the line 'end', so it may have been cut short");
    }
    return List.copyOf(keys);
  }

  private void readHeader(List<String> words, boolean afterEnd) throws IOException {
    if (words.size() != 2
        || !words.get(0).equals(HEADER)
        || !VERSION.matcher(words.get(1)).matches()) {
      throw fault(
          afterEnd
              ? "only 'cmsc-keys 1' may follow 'end': put keys above the line 'end'"
              : "expected 'cmsc-keys 1', the first line of what `cmsc keygen` writes");
    }
    if (!words.get(1).equals("1")) {
      throw fault("format version " + words.get(1) + ", and this release reads only version 1");
    }
  }

  private void readKey(List<String> words) throws IOException {
    if (words.size() != 3 || !words.get(0).equals("key")) {
      throw fault("expected 'key NAME SECRET' or 'end'");
    }
    if (!isName(words.get(1))) {
      throw fault("a key's name must be " + NAME_RULE);
    }
    if (!SECRET.matcher(words.get(2)).matches()) {
      throw fault("the secret must be 32 bytes in base64: 43 of A-Z a-z 0-9 + / and then =");
    }
    if (keys.size() == MAX_KEYS) {
      throw fault("more than the limit of " + MAX_KEYS + " keys");
    }
    SharedKey key = SharedKey.of(words.get(1), Base64.getDecoder().decode(words.get(2)));
    Integer earlier = lineOfName.putIfAbsent(key.name(), line);
    if (earlier != null) {
      throw fault("the same name as the key on line " + earlier + ": rename one");
    }
    earlier = lineOfId.putIfAbsent(key.id(), line);
    if (earlier != null) {
      throw fault("the same secret as the key on line " + earlier + ": remove one");
    }
    keys.add(key);
  }

  private IOException fault(String cause) {
    return new IOException("Key file " + file + ", line " + line + ": " + cause);
  }

  /**
   * A key file opens with a byte-order mark or an ASCII character, so its first bytes tell. Only
   * comments may be outside ASCII, so a legacy code page reads well enough as UTF-8.
   */
  private static Charset charsetOf(byte[] bytes) {
    if (bytes.length < 4) {
      return UTF_8;
    }
    if (bytes[0] == 0 && bytes[1] == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (bytes[2] == 0 && bytes[3] == 0) {
      return Charset.forName("UTF-32LE");
    }
    if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
      return UTF_16BE;
    }
    if (bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE)) {
      return UTF_16LE;
    }
    return UTF_8;
  }
}
