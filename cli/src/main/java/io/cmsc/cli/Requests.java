package io.cmsc.cli;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.MethodDescriptor;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The messages that a call sends. */
interface Requests {
  /** Returns null after the last. It may wait for input. */
  @Nullable ByteString next() throws IOException;

  /**
   * Reads {@code -d}. All of it is checked before the call starts, so that a slip in the last
   * message cannot leave a call half made. Only a stream from standard input is sent as it comes.
   */
  static Requests of(
      @Nullable String data, InputStream stdin, MethodDescriptor method, Messages messages)
      throws IOException {
    if (data == null) {
      List<ByteString> none =
          method.isClientStreaming() ? List.of() : List.of(messages.emptyRequest());
      return new ArrayDeque<>(none)::poll;
    }
    if (List.of("-", "@", "@-").contains(data)) {
      JsonInput input = JsonInput.of("standard input", stdin);
      if (!method.isClientStreaming()) {
        return whole(input, method, messages);
      }
      return () -> {
        JsonInput.Value json = input.next();
        return json == null ? null : messages.request(json);
      };
    }
    if (data.startsWith("@")) {
      try (InputStream file = UserFiles.open(Path.of(data.substring(1)))) {
        return whole(JsonInput.of(data.substring(1), file), method, messages);
      } catch (InvalidPathException e) {
        throw new IOException("cannot read " + data.substring(1) + ": " + e.getReason(), e);
      }
    }
    // This is what Java makes of an argument's bytes that the locale cannot decode.
    if (data.contains("\uFFFD")) {
      throw new IOException(
          "-d has characters that this locale cannot pass on: use a UTF-8 locale, \\u escapes,"
              + " or -d @FILE");
    }
    if (data.matches("[\\w./~-]+\\.json")) {
      throw new IOException("-d takes JSON itself. To read a file, write -d @" + data);
    }
    return whole(JsonInput.of("-d", data), method, messages);
  }

  private static Requests whole(JsonInput input, MethodDescriptor method, Messages messages)
      throws IOException {
    Queue<ByteString> all = new ArrayDeque<>();
    long length = 0;
    for (JsonInput.Value json; (json = input.next()) != null; ) {
      if (!all.isEmpty() && !method.isClientStreaming()) {
        throw new IOException(
            json.place() + ": a second message, and " + ProtoText.path(method) + " takes only one");
      }
      length += json.text().length();
      if (length > ConnectionOptions.MAX_MESSAGE_BYTES) {
        throw new IOException(
            input.name()
                + " is over the limit of 64 MiB: stream it from standard input, with -d -");
      }
      all.add(messages.request(json));
    }
    // An empty file is more often a failed export than a wish.
    if (all.isEmpty()) {
      throw new IOException(
          input.name() + " is empty. To send an empty request or stream, leave out -d");
    }
    return all::poll;
  }
}
