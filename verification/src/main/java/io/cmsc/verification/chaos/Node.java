package io.cmsc.verification.chaos;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Joiner;
import io.cmsc.CmscKeys;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.ClockReading;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What both kinds of child process share. Settings come as NAME=VALUE arguments. Each line of input
 * is a command, answered by one line of NAME=VALUE pairs; at the input's end the process halts, so
 * that none outlives its parent.
 */
final class Node {
  private static final MethodDescriptor.Marshaller<byte[]> BYTES =
      new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(byte[] value) {
          return new ByteArrayInputStream(value);
        }

        @Override
        public byte[] parse(InputStream stream) {
          try {
            return stream.readAllBytes();
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        }
      };

  /** The reply is as long as the request, and opens with a receipt. */
  static final MethodDescriptor<byte[], byte[]> METHOD =
      MethodDescriptor.newBuilder(BYTES, BYTES)
          .setType(MethodDescriptor.MethodType.UNARY)
          .setFullMethodName("chaos.Till/Pay")
          .build();

  /** A stream whose handler is too busy ever to read it. */
  static final MethodDescriptor<byte[], byte[]> UNREAD =
      METHOD.toBuilder()
          .setType(MethodDescriptor.MethodType.CLIENT_STREAMING)
          .setFullMethodName("chaos.Till/Queue")
          .build();

  /** The call's id is metadata, so that it is journalled in the very first callback. */
  static final Metadata.Key<String> CALL_ID =
      Metadata.Key.of("id", Metadata.ASCII_STRING_MARSHALLER);

  /** Carries out a command, and returns its answer. */
  interface Commands {
    Map<String, ?> run(String command) throws InterruptedException;
  }

  private final Map<String, String> settings;
  private final AtomicLong offsetNanos = new AtomicLong();

  Node(String[] arguments) {
    settings = pairs(List.of(arguments));
    offsetNanos.set(TimeUnit.MILLISECONDS.toNanos(number("offset", 0)));
  }

  static Map<String, String> pairs(List<String> words) {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (String word : words) {
      int equals = word.indexOf('=');
      pairs.put(word.substring(0, equals), word.substring(equals + 1));
    }
    return pairs;
  }

  Optional<String> text(String name) {
    return Optional.ofNullable(settings.get(name));
  }

  int number(String name, int unlessSet) {
    return text(name).map(Integer::parseInt).orElse(unlessSet);
  }

  Path directory() {
    return Path.of(text("directory").orElseThrow());
  }

  Optional<CmscKeys> keys() throws IOException {
    String file = settings.get("keys");
    return file == null ? Optional.empty() : Optional.of(CmscKeys.load(Path.of(file)));
  }

  Duration settleWindow() {
    return Duration.ofSeconds(number("settle", 30));
  }

  /** The host's clock, wrong by {@code offset} milliseconds and by each {@code step} forward. */
  BoundedClock clock() {
    return new BoundedClock() {
      @Override
      public long nowNanos() {
        return offsetNanos.get() + BoundedClock.system().nowNanos();
      }

      @Override
      public ClockReading read() {
        ClockReading host = BoundedClock.system().read();
        return new ClockReading(
            host.time().plusNanos(offsetNanos.get()), host.bound(), host.status());
      }
    };
  }

  /** Says that the process is ready, and obeys its parent from then on. */
  void serve(Map<String, ?> greeting, Commands commands) throws IOException, InterruptedException {
    try (BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
      say(greeting);
      for (String line; (line = in.readLine()) != null; ) {
        if (line.startsWith("step ")) {
          long millis = Long.parseUnsignedLong(line.substring("step ".length()));
          say(Map.of("offset", offsetNanos.addAndGet(TimeUnit.MILLISECONDS.toNanos(millis))));
        } else if (line.equals("wall")) {
          say(Map.of("millis", System.currentTimeMillis()));
        } else {
          say(commands.run(line));
        }
      }
    }
    Runtime.getRuntime().halt(0);
  }

  private static void say(Map<String, ?> pairs) {
    System.out.println(Joiner.on(' ').withKeyValueSeparator('=').join(pairs));
  }
}
