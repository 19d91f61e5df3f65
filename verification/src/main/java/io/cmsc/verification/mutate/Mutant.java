package io.cmsc.verification.mutate;

import io.cmsc.verification.simulate.Run;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A second copy of the runtime and the simulator, in which a folder's classes take precedence. */
final class Mutant extends ClassLoader {
  private final Path patchedClasses;
  private final Method check;

  Mutant(Path patchedClasses) throws ReflectiveOperationException {
    super(Mutant.class.getClassLoader());
    this.patchedClasses = patchedClasses;
    setDefaultAssertionStatus(true);
    check = loadClass(Run.class.getName()).getMethod("check", long.class);
  }

  /** As {@link Run#check(long)}. */
  @Nullable String check(long seed) throws ReflectiveOperationException {
    return (String) check.invoke(null, seed);
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (!name.startsWith("io.cmsc.")) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : findClass(name);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    String file = name.replace('.', '/') + ".class";
    Path patched = patchedClasses.resolve(file);
    try (InputStream in =
        Files.exists(patched) ? Files.newInputStream(patched) : getResourceAsStream(file)) {
      if (in == null) {
        throw new ClassNotFoundException(name);
      }
      byte[] bytes = in.readAllBytes();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
