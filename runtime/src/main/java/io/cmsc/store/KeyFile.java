package io.cmsc.store;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import io.cmsc.wire.KeyRing;
import io.cmsc.wire.SharedKey;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.List;
import java.util.Set;
import java.util.logging.Logger;

/** Internal: the keys in a file, kept up to date with it for as long as this object is in use. */
public final class KeyFile implements KeyRing {
  private static final Logger logger = Logger.getLogger(KeyFile.class.getName());

  private final Path path;
  private volatile List<SharedKey> keys;

  // A version is the text of the file, or why it could not be read. Guarded by this.
  private String lastSeen;
  private String lastHandled;

  private KeyFile(Path path, List<SharedKey> keys, String version) {
    this.path = path;
    this.keys = keys;
    this.lastSeen = version;
    this.lastHandled = version;
  }

  /**
   * Reads a key file and follows its changes. A pipe is read only once.
   *
   * @throws IOException if it cannot be read, is malformed, or holds no key
   */
  public static KeyFile load(Path path) throws IOException {
    KeyFile file = loadUnwatched(path);
    if (Files.isRegularFile(path)) {
      KeyFileWatcher.watch(file);
    }
    return file;
  }

  static KeyFile loadUnwatched(Path path) throws IOException {
    byte[] bytes = read(path);
    List<SharedKey> keys = KeyFileFormat.parse(bytes, path.toString());
    if (keys.isEmpty()) {
      throw new IOException(
          "Key file " + path + " holds no key: make one with `cmsc keygen --out FILE`");
    }
    return new KeyFile(path, keys, versionOf(bytes));
  }

  /** Empty only if the file has since been rewritten to revoke every key. */
  @Override
  public List<SharedKey> keys() {
    return keys;
  }

  /**
   * Writes a new file, which only its owner can read, with one random key.
   *
   * @throws IllegalArgumentException if the format does not allow the name
   * @throws IOException if the file exists or cannot be written
   */
  public static void generate(Path path, String name) throws IOException {
    checkArgument(KeyFileFormat.isName(name), "A key's name must be %s", KeyFileFormat.NAME_RULE);
    byte[] secret = new byte[SharedKey.SECRET_BYTES];
    new SecureRandom().nextBytes(secret);
    try {
      create(path, KeyFileFormat.write(name, secret));
    } catch (FileAlreadyExistsException e) {
      throw new IOException(
          path + " already exists, and a key file is never overwritten: choose another path", e);
    } catch (IOException e) {
      throw new IOException("Cannot write key file " + path + ": " + Disk.describe(e), e);
    }
  }

  private static void create(Path path, byte[] content) throws IOException {
    boolean posix = Disk.isPosix(path);
    FileChannel channel =
        posix
            ? FileChannel.open(
                path,
                Set.of(CREATE_NEW, WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
            : FileChannel.open(path, CREATE_NEW, WRITE);
    try (channel) {
      if (!posix) {
        restrictToOwner(path);
      }
      Disk.writeDurably(channel, content);
    } catch (IOException e) {
      Files.deleteIfExists(path);
      throw e;
    }
  }

  private static void restrictToOwner(Path path) throws IOException {
    AclFileAttributeView acl = Files.getFileAttributeView(path, AclFileAttributeView.class);
    if (acl == null) {
      throw new IOException("this file system cannot keep a file private");
    }
    acl.setAcl(
        List.of(
            AclEntry.newBuilder()
                .setType(AclEntryType.ALLOW)
                .setPrincipal(acl.getOwner())
                .setPermissions(AclEntryPermission.values())
                .build()));
  }

  /** Reads the file again, and acts on a version once, when two polls in a row have seen it. */
  synchronized void poll() {
    byte[] bytes;
    try {
      // Opening a pipe would hold up every other key file.
      if (!Files.isRegularFile(path) && Files.exists(path)) {
        throw new IOException("Key file " + path + " is no longer a regular file");
      }
      bytes = read(path);
    } catch (IOException | RuntimeException e) {
      if (isNewAndSteady(e.toString())) {
        keepKeys(e);
      }
      return;
    }
    if (isNewAndSteady(versionOf(bytes))) {
      try {
        adopt(KeyFileFormat.parse(bytes, path.toString()));
      } catch (IOException e) {
        keepKeys(e);
      }
    }
  }

  private boolean isNewAndSteady(String version) {
    boolean steady = version.equals(lastSeen);
    lastSeen = version;
    if (!steady || version.equals(lastHandled)) {
      return false;
    }
    lastHandled = version;
    return true;
  }

  private void adopt(List<SharedKey> fresh) {
    // Keys are equal whatever their names, but a handler is told the name.
    if (!fresh.equals(keys) || !names(fresh).equals(names(keys))) {
      keys = fresh;
    }
    if (fresh.isEmpty()) {
      logger.warning("Key file " + path + " now holds no key: a server will accept no call.");
    } else {
      logger.info("Key file " + path + " was read again. Keys in force: " + fresh.size() + ".");
    }
  }

  private void keepKeys(Exception cause) {
    logger.warning(
        cause.getMessage() + ". The keys read earlier stay in force, and none has been revoked.");
  }

  private static List<String> names(List<SharedKey> keys) {
    return keys.stream().map(SharedKey::name).toList();
  }

  private static byte[] read(Path path) throws IOException {
    try {
      return Disk.readAtMost(path, KeyFileFormat.MAX_BYTES + 1);
    } catch (IOException e) {
      String cause = Disk.describe(e);
      throw new IOException(
          "Cannot read key file " + (cause.startsWith(path + ":") ? cause : path + ": " + cause),
          e);
    }
  }

  private static String versionOf(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }
}
