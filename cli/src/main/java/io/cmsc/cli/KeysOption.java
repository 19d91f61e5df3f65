package io.cmsc.cli;

import io.cmsc.CmscKeys;
import io.cmsc.store.KeyFile;
import io.cmsc.wire.KeyRing;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --keys}, for every command that talks to a server. */
final class KeysOption {
  @Option(
      names = "--keys",
      paramLabel = "FILE",
      description = "Encrypt with the first key in this file. Without it, all is plaintext.")
  @Nullable Path file;

  ChannelCredentials credentials() throws IOException {
    return file == null
        ? InsecureChannelCredentials.create()
        : CmscKeys.load(file).channelCredentials();
  }

  @Nullable KeyRing ring() throws IOException {
    return file == null ? null : KeyFile.load(file);
  }
}
