package io.cmsc;

import io.cmsc.grpc.Credentials;
import io.cmsc.store.KeyFile;
import io.grpc.ChannelCredentials;
import io.grpc.ServerCredentials;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Named pre-shared keys, with which every datagram, the first included, is encrypted and
 * authenticated. {@code cmsc keygen} writes the file. It is read again about once a second, so keys
 * are rotated and revoked by changing it.
 */
public final class CmscKeys {
  private final KeyFile file;

  private CmscKeys(KeyFile file) {
    this.file = file;
  }

  /**
   * Reads a key file.
   *
   * @throws IOException with the line and the cause, if it cannot be read or is not a key file
   */
  public static CmscKeys load(Path path) throws IOException {
    return new CmscKeys(KeyFile.load(path));
  }

  /** Credentials with which a channel uses the file's first key for each new call. */
  public ChannelCredentials channelCredentials() {
    return Credentials.forChannel(file);
  }

  /** Credentials with which a server accepts all of the file's keys, and answers nobody else. */
  public ServerCredentials serverCredentials() {
    return Credentials.forServer(file);
  }

  /**
   * In a handler or a server interceptor, the name that the server's file gives to the key that the
   * caller used. Empty on a plaintext server.
   */
  public static Optional<String> callerKeyName() {
    return Optional.ofNullable(Credentials.KEY_NAME.get());
  }
}
