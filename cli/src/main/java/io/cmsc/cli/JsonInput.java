package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringReader;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * JSON values, one after another, from a user's text. Each is given as soon as its last character
 * has come, so that a stream can be typed. protobuf's own parser is lenient, and would drop a
 * second value or a repeated key in silence, so each is first checked strictly here.
 */
final class JsonInput {
  /** Stands for bytes that do not decode. It is a noncharacter, so no text has it. */
  private static final char UNDECODABLE = '\uFFFF';

  private static final Pattern POSITION =
      Pattern.compile(" at line (\\d+) column \\d+ path (\\S*)");
  private static final Pattern BARE_FLOAT = Pattern.compile("[:,\\[]\\s*+(NaN|-?Infinity)\\b");
  private static final int MAX_DEPTH = 200;

  /**
   * One well-formed value.
   *
   * @param place where it starts, for messages
   * @param typeUrls the {@code @type} of each {@code Any} in it
   */
  record Value(String text, String place, Set<String> typeUrls) {}

  private final String name;
  private final @Nullable InputStream bytes;
  private @Nullable Reader reader;
  private int line = 1;
  private int previous;

  private JsonInput(String name, @Nullable InputStream bytes, @Nullable Reader reader) {
    this.name = name;
    this.bytes = bytes;
    this.reader = reader;
  }

  static JsonInput of(String name, String text) {
    return new JsonInput(name, null, new StringReader(text));
  }

  /** Reads nothing yet. */
  static JsonInput of(String name, InputStream bytes) {
    return new JsonInput(name, bytes, null);
  }

  String name() {
    return name;
  }

  /** Returns null at the end. */
  @Nullable Value next() throws IOException {
    int c = read();
    while (isBlank(c)) {
      c = read();
    }
    if (c < 0) {
      return null;
    }
    int firstLine = line;
    String text = rest(c, firstLine);
    return new Value(text, place(firstLine), check(text, firstLine));
  }

  /** Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z. */
  private static boolean isBlank(int c) {
    return Character.isWhitespace(c) || c == '\uFEFF' || c == 0x1A;
  }

  /** Only finds the value's end, by its brackets and quotes. */
  private String rest(int first, int firstLine) throws IOException {
    StringBuilder text = new StringBuilder();
    int depth = 0;
    boolean quoted = false;
    boolean escaped = false;
    for (int c = first; c >= 0; c = read()) {
      if (depth == 0 && !quoted && isBlank(c)) {
        break;
      }
      if (text.length() == ConnectionOptions.MAX_MESSAGE_BYTES) {
        throw fault(firstLine, "the message is over the limit of 64 MiB");
      }
      // Gson counts only line feeds.
      text.append(c == '\r' && !quoted ? '\n' : (char) c);
      if (quoted) {
        quoted = escaped || c != '"';
        escaped = !escaped && c == '\\';
      } else if (c == '"') {
        quoted = true;
      } else if ((c == '{' || c == '[') && ++depth > MAX_DEPTH) {
        throw fault(line, "the JSON is nested more than " + MAX_DEPTH + " deep");
      } else if (c == '}' || c == ']') {
        depth--;
      }
      if (depth <= 0 && !quoted && (c == '"' || c == '}' || c == ']')) {
        break;
      }
    }
    return text.toString();
  }

  private Set<String> check(String text, int firstLine) throws IOException {
    Set<String> typeUrls = new HashSet<>();
    Deque<Set<String>> keys = new ArrayDeque<>();
    JsonReader json = new JsonReader(new StringReader(text));
    json.setStrictness(Strictness.STRICT);
    String key = "";
    String twice = null;
    try {
      for (boolean more = true; more && twice == null; ) {
        switch (json.peek()) {
          case BEGIN_OBJECT -> {
            json.beginObject();
            keys.push(new HashSet<>());
          }
          case END_OBJECT -> {
            json.endObject();
            keys.pop();
          }
          case BEGIN_ARRAY -> json.beginArray();
          case END_ARRAY -> json.endArray();
          case NAME -> {
            key = json.nextName();
            twice = keys.element().add(key) ? null : key;
          }
          case STRING -> {
            String string = json.nextString();
            if (key.equals("@type")) {
              typeUrls.add(string);
            }
          }
          case NUMBER, BOOLEAN, NULL -> json.skipValue();
          case END_DOCUMENT -> more = false;
        }
      }
    } catch (IOException e) {
      throw fault(json, firstLine, "not valid JSON", advice(e, text));
    }
    if (twice != null) {
      throw fault(json, firstLine, "the key \"" + twice + "\" is given twice", "keep one");
    }
    return typeUrls;
  }

  /** Gson's own words are for programmers, and tell them to be lenient. */
  private static String advice(IOException e, String text) {
    if (text.startsWith("```")) {
      return "remove the Markdown fence around it";
    }
    String words = String.valueOf(e.getMessage()).replaceFirst("(?s) at line \\d+.*", "");
    if (words.startsWith("End of input")) {
      return "it ends before its last bracket is closed";
    }
    if (words.contains("Strictness") && BARE_FLOAT.matcher(text).find()) {
      return "NaN and Infinity need double quotes, as do names and strings";
    }
    return words.contains("Strictness") || words.startsWith("Expected name")
        ? "names and strings need plain double quotes, and there can be no comment or stray comma"
        : words;
  }

  private IOException fault(JsonReader json, int firstLine, String cause, String advice) {
    // A reader tells its position only in words.
    Matcher position = POSITION.matcher(json.toString());
    if (!position.find()) {
      return fault(firstLine, cause + ": " + advice);
    }
    String path = position.group(2).replaceFirst("^\\$\\.?", "");
    return fault(
        firstLine + Integer.parseInt(position.group(1)) - 1,
        cause + (path.isEmpty() ? "" : " near " + path) + ": " + advice);
  }

  private IOException fault(int at, String cause) {
    return new IOException(place(at) + ": " + cause);
  }

  private String place(int at) {
    return name + ", line " + at;
  }

  /** The next character. CR LF is one line's end, and comes as CR. */
  private int read() throws IOException {
    if (reader == null) {
      reader = decode(Objects.requireNonNull(bytes));
    }
    if (previous == '\n' || previous == '\r') {
      line++;
    }
    int c = reader.read();
    previous = c == '\n' && previous == '\r' ? reader.read() : c;
    if (previous == UNDECODABLE) {
      throw fault(line, "the text is not UTF-8, UTF-16 or UTF-32: save it as UTF-8");
    }
    return previous;
  }

  /** JSON opens with a byte-order mark or an ASCII character, so its first bytes tell. */
  private static Reader decode(InputStream bytes) throws IOException {
    BufferedInputStream in = new BufferedInputStream(bytes);
    in.mark(4);
    byte[] head = new byte[4];
    int count = in.readNBytes(head, 0, 2);
    boolean bigEndian = head[0] == 0 || (head[0] == (byte) 0xFE && head[1] == (byte) 0xFF);
    boolean littleEndian = head[1] == 0 || (head[0] == (byte) 0xFF && head[1] == (byte) 0xFE);
    Charset charset = UTF_8;
    // Two more bytes are awaited only if they must come: "{}" may be all that is typed for now.
    if (count == 2 && (bigEndian || littleEndian)) {
      count += in.readNBytes(head, 2, 2);
      if (bigEndian) {
        charset = head[1] == 0 ? Charset.forName("UTF-32BE") : UTF_16BE;
      } else {
        boolean wide = count == 4 && head[2] == 0 && head[3] == 0;
        charset = wide ? Charset.forName("UTF-32LE") : UTF_16LE;
      }
    }
    in.reset();
    return new BufferedReader(
        new InputStreamReader(
            in,
            charset
                .newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(UNDECODABLE))));
  }
}
