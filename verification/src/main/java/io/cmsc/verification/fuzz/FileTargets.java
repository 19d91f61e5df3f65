package io.cmsc.verification.fuzz;

import static com.google.common.base.Verify.verify;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import io.cmsc.wire.SharedKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.zip.CRC32C;

/** Takes the input as a key file, or as a state directory's files. */
final class FileTargets {
  private static final byte[] SECRET = "thirty-two bytes of a fuzzed key".getBytes(UTF_8);
  private static final Hidden WRITE_KEY = new Hidden("store.KeyFileFormat", "write", 2);
  private static final Hidden PARSE_KEYS = new Hidden("store.KeyFileFormat", "parse", 2);
  private static final Hidden ENCODE_STATE = new Hidden("store.StateFile", "encode", 0);
  private static final Hidden DECODE_STATE = new Hidden("store.StateFile", "decode", 2);
  private static final Hidden ENCODE_MARK = new Hidden("store.MarkFile", "encode", 0);
  private static final Hidden DECODE_MARK = new Hidden("store.MarkFile", "decode", 2);
  private static final int CHECKSUM_AT = 12;
  private static final int BODY_AT = 16;

  private FileTargets() {}

  static List<byte[]> keySeeds() throws IOException {
    byte[] one = (byte[]) WRITE_KEY.get(null, "one", SECRET);
    byte[] two = (byte[]) WRITE_KEY.get(null, "two", new byte[SharedKey.SECRET_BYTES]);
    String commented = "# keys\r\n" + new String(one, UTF_8).replace("\n", " \r\n");
    return List.of(one, Bytes.concat(one, two), commented.getBytes(UTF_16));
  }

  static void runKeys(byte[] input) {
    try {
      List<?> keys = (List<?>) PARSE_KEYS.get(null, input, "FILE");
      verify(Set.copyOf(keys).size() == keys.size(), "A key was taken twice");
    } catch (IOException refused) {
      String message = String.valueOf(refused.getMessage());
      verify(
          message.matches("Key file FILE(, line \\d+:| is) [ -~]+"),
          "The error has no line or cause: %s",
          message);
      verify(!message.matches(".*[A-Za-z0-9+/]{20}.*"), "The error quotes a secret: %s", message);
    }
  }

  static List<byte[]> stateSeeds() throws IOException {
    long now = Datagrams.START_NANOS;
    return List.of(
        (byte[]) ENCODE_STATE.get(Hidden.make("store.StateFile", 5L, 2, true, null, now)),
        (byte[]) ENCODE_MARK.get(Hidden.make("store.MarkFile", 5L, 2, now)));
  }

  static void runState(byte[] input) {
    for (byte[] file : List.of(input, withChecksum(input, 40), withChecksum(input, 16))) {
      readBack(file, DECODE_STATE, ENCODE_STATE);
      readBack(file, DECODE_MARK, ENCODE_MARK);
    }
  }

  private static void readBack(byte[] file, Hidden decode, Hidden encode) {
    Object decoded;
    try {
      decoded = decode.get(null, file, "DIR");
    } catch (IOException damaged) {
      String message = String.valueOf(damaged.getMessage());
      verify(message.contains("cmsc state reset DIR"), "The error has no remedy: %s", message);
      return;
    }
    try {
      verify(decoded.equals(decode.get(null, encode.get(decoded), "DIR")), "%s changed", decoded);
    } catch (IOException e) {
      throw new UncheckedIOException(decoded + " cannot be read back", e);
    }
  }

  /** Mends the checksum, so that what lies behind it is reached too. */
  private static byte[] withChecksum(byte[] input, int bodyBytes) {
    if (input.length < BODY_AT + bodyBytes) {
      return input;
    }
    CRC32C crc = new CRC32C();
    crc.update(input, BODY_AT, bodyBytes);
    return ByteBuffer.wrap(input.clone()).putInt(CHECKSUM_AT, (int) crc.getValue()).array();
  }
}
