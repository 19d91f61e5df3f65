package io.cmsc.store;

import static io.cmsc.store.KeyFileFormatTest.A;
import static io.cmsc.store.KeyFileFormatTest.B;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.cmsc.wire.SharedKey;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class KeyFileTest {
  private static final String ONE = "cmsc-keys 1\nkey one " + A + "\nend\n";
  private static final String TWO = "cmsc-keys 1\nkey two " + B + "\nend\n";
  private static final String NONE = "cmsc-keys 1\nend\n";

  @TempDir Path dir;
  private Path path;
  private Logs logs;

  @BeforeEach
  void listen() {
    path = dir.resolve("keys");
    logs = new Logs(KeyFile.class, dir);
  }

  @AfterEach
  void stopListening() {
    logs.close();
  }

  private KeyFile loadUnwatched(String text) throws IOException {
    return KeyFile.loadUnwatched(Files.writeString(path, text));
  }

  private void rewrite(KeyFile file, String text, int polls) throws IOException {
    Files.writeString(path, text);
    for (int i = 0; i < polls; i++) {
      file.poll();
    }
  }

  private static List<String> names(KeyFile file) {
    return file.keys().stream().map(SharedKey::name).toList();
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void generatesAPrivateRandomKeyAndNeverOverwrites() throws IOException {
    KeyFile.generate(path, "web-1");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
        .isEqualTo("rw-------");
    KeyFile first = KeyFile.loadUnwatched(path);
    assertThat(names(first)).containsExactly("web-1");

    Path dangling = Files.createSymbolicLink(dir.resolve("link"), dir.resolve("other"));
    for (Path taken : List.of(path, dangling)) {
      assertThatIOException()
          .isThrownBy(() -> KeyFile.generate(taken, "x"))
          .withMessageContaining("already exists");
    }
    assertThat(KeyFile.loadUnwatched(path).keys()).isEqualTo(first.keys());
    KeyFile.generate(dir.resolve("other"), "web-1");
    assertThat(KeyFile.loadUnwatched(dangling).keys()).isNotEqualTo(first.keys());
  }

  @Test
  void badRequestsNameTheirCause() {
    assertThatIllegalArgumentException().isThrownBy(() -> KeyFile.generate(path, "a\nkey b"));
    assertThatIOException()
        .isThrownBy(() -> KeyFile.load(path))
        .withMessage("Cannot read key file " + path + ": no such file or directory");
    assertThatIOException()
        .isThrownBy(() -> KeyFile.generate(path.resolve("x"), "a"))
        .withMessageContaining("no such file or directory");
    assertThatIOException().isThrownBy(() -> loadUnwatched(NONE)).withMessageContaining("no key");
  }

  @Test
  void rotatesRenamesAndRevokesTheLastKey() throws IOException {
    KeyFile file = loadUnwatched(ONE);
    List<SharedKey> before = file.keys();
    rewrite(file, "# a comment\n" + ONE, 2);
    assertThat(file.keys()).isSameAs(before);
    rewrite(file, TWO + ONE, 2);
    assertThat(names(file)).containsExactly("two", "one");
    rewrite(file, TWO + ONE.replace("one", "old"), 2);
    assertThat(names(file)).containsExactly("two", "old");
    assertThat(logs.warnings).isEmpty();
    rewrite(file, NONE, 2);
    assertThat(file.keys()).isEmpty();
    assertThat(logs.warnings).singleElement().asString().contains("holds no key");
  }

  @Test
  void aBadOrMissingVersionKeepsTheKeysAndIsLoggedOnce() throws IOException {
    KeyFile file = loadUnwatched(ONE);
    rewrite(file, TWO.replace("end\n", ""), 5);
    assertThat(logs.warnings).singleElement().asString().contains("line 2", "stay in force");
    Files.delete(path);
    for (int i = 0; i < 5; i++) {
      file.poll();
    }
    assertThat(logs.warnings).hasSize(2).last().asString().contains("no such file");
    assertThat(names(file)).containsExactly("one");
    rewrite(file, TWO, 2);
    assertThat(names(file)).containsExactly("two");
  }

  @Test
  void aFileCaughtBetweenTwoBlocksRevokesNothing() throws IOException {
    KeyFile file = loadUnwatched(ONE);
    rewrite(file, "", 1);
    rewrite(file, TWO, 1);
    assertThat(names(file)).containsExactly("one");
    rewrite(file, TWO + ONE, 2);
    assertThat(names(file)).containsExactly("two", "one");
    assertThat(logs.warnings).isEmpty();
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void theWatcherFollowsASymlinkSwapAndLetsGoOfAnUnusedFile() throws Exception {
    // The layout of a Kubernetes secret volume.
    Files.writeString(Files.createDirectory(dir.resolve("..1")).resolve("keys"), ONE);
    Files.writeString(Files.createDirectory(dir.resolve("..2")).resolve("keys"), TWO);
    Files.createSymbolicLink(dir.resolve("..data"), Path.of("..1"));
    Files.createSymbolicLink(path, Path.of("..data/keys"));
    WeakReference<KeyFile> unused = loadAndSwap();
    Logs.await(
        () -> {
          System.gc();
          return unused.get() == null;
        });
  }

  private WeakReference<KeyFile> loadAndSwap() throws Exception {
    KeyFile file = KeyFile.load(path);
    assertThat(names(file)).containsExactly("one");
    Path next = Files.createSymbolicLink(dir.resolve("..next"), Path.of("..2"));
    Files.move(next, dir.resolve("..data"), ATOMIC_MOVE);
    Logs.await(() -> names(file).equals(List.of("two")));
    return new WeakReference<>(file);
  }
}
