package io.cmsc.verification.fuzz;

import static com.google.common.base.Verify.verify;

import com.google.common.primitives.Bytes;
import io.grpc.Metadata;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** Takes the input as a call's bytes, which must read the same whole and in pieces. */
final class BlocksTarget {
  private static final int MAX_BLOCK_BYTES = 200;
  private static final Class<?> SINK = Hidden.type("grpc.BlockReader$Sink");
  private static final Hidden READ = new Hidden("grpc.BlockReader", "read", 1);
  private static final Hidden WRITE_HEAD = new Hidden("grpc.Blocks", "requestHead", 3);
  private static final Hidden READ_HEAD = new Hidden("grpc.Blocks", "readRequestHead", 3);
  private static final Hidden READ_METADATA = new Hidden("grpc.Blocks", "readMetadata", 3);

  private BlocksTarget() {}

  static List<byte[]> seeds() throws IOException {
    Metadata metadata = new Metadata();
    metadata.put(Metadata.Key.of("grpc-timeout", Metadata.ASCII_STRING_MARSHALLER), "1S");
    metadata.put(Metadata.Key.of("trace-bin", Metadata.BINARY_BYTE_MARSHALLER), new byte[] {-1, 0});
    byte[] head = (byte[]) WRITE_HEAD.get(null, "a.B/C", "host", metadata);
    byte[] message = {0, 0, 0, 0, 2, 8, 1};
    byte[] trailers = {(byte) 0x81, 0, 0, 0, 3, 0, 1, '0'};
    return List.of(head, Bytes.concat(head, message, message), Bytes.concat(message, trailers));
  }

  static void run(byte[] input) throws IOException {
    String whole = read(input, input.length);
    for (int piece : new int[] {1, 2 + input.length % 13}) {
      verify(read(input, piece).equals(whole), "Pieces of %s bytes read differently", piece);
    }
  }

  private static String read(byte[] input, int pieceBytes) throws IOException {
    StringBuilder parts = new StringBuilder();
    Object sink =
        Proxy.newProxyInstance(
            SINK.getClassLoader(),
            new Class<?>[] {SINK},
            (proxy, method, arguments) -> describe(parts, arguments));
    Object reader = Hidden.make("grpc.BlockReader", sink, MAX_BLOCK_BYTES);
    try {
      for (int at = 0; at < input.length; at += pieceBytes) {
        READ.call(reader, ByteBuffer.wrap(input, at, Math.min(pieceBytes, input.length - at)));
      }
    } catch (StatusRuntimeException refused) {
      parts.append(refused.getMessage());
    }
    return parts.toString();
  }

  /** Takes the arguments of either of the sink's methods, which end in bytes, offset and length. */
  private static StringBuilder describe(StringBuilder parts, Object[] arguments)
      throws IOException {
    Object[] range = Arrays.copyOfRange(arguments, arguments.length - 3, arguments.length);
    int offset = (int) range[1];
    parts.append(HexFormat.of().formatHex((byte[]) range[0], offset, offset + (int) range[2]));
    if (arguments.length > 3) {
      parts.append(" block ").append(arguments[0]);
      for (Hidden parser : List.of(READ_HEAD, READ_METADATA)) {
        try {
          parts.append(parser.get(null, range).getClass().getSimpleName());
        } catch (StatusRuntimeException malformed) {
          parts.append(malformed.getMessage());
        }
      }
    }
    return parts;
  }
}
