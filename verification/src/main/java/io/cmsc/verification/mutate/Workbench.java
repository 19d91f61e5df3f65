package io.cmsc.verification.mutate;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.Closeable;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/** A scratch folder in which copies of the runtime's source files are patched and compiled. */
final class Workbench implements Closeable {
  private static final String SOURCES = "runtime/src/main/java/io/cmsc";

  private final Path sources;
  private final JavaCompiler compiler;
  private final StandardJavaFileManager files;
  private final Path scratch;

  Workbench() throws IOException {
    sources = findSources();
    compiler = ToolProvider.getSystemJavaCompiler();
    if (compiler == null) {
      throw new IOException("This Java has no compiler. Set JAVA_HOME to a JDK.");
    }
    files = compiler.getStandardFileManager(null, null, UTF_8);
    scratch = Files.createTempDirectory("cmsc-mutate");
  }

  /** The launcher names the checkout. A test runs somewhere inside it. */
  private static Path findSources() throws IOException {
    Path start = Path.of(System.getProperty("cmsc.root", "")).toAbsolutePath();
    for (Path folder = start; folder != null; folder = folder.getParent()) {
      if (Files.isDirectory(folder.resolve(SOURCES))) {
        return folder.resolve(SOURCES);
      }
    }
    throw new IOException("Cannot find " + SOURCES + " in or above " + start);
  }

  Mutant build(Mutation mutation)
      throws IOException, Mutation.StaleException, ReflectiveOperationException {
    Path original = sources.resolve(mutation.file() + ".java");
    if (!Files.exists(original)) {
      throw new Mutation.StaleException(mutation.file() + ".java is gone");
    }
    Path folder = Files.createTempDirectory(scratch, "mutant");
    Path copy = folder.resolve(original.getFileName());
    Files.writeString(copy, mutation.applyTo(Files.readString(original)));
    files.setLocationFromPaths(StandardLocation.CLASS_OUTPUT, List.of(folder));
    StringWriter errors = new StringWriter();
    List<String> options = List.of("-proc:none", "-implicit:none", "-nowarn");
    if (!compiler
        .getTask(errors, files, null, options, null, files.getJavaFileObjects(copy))
        .call()) {
      throw new Mutation.StaleException("it does not compile: " + errors.toString().strip());
    }
    return new Mutant(folder);
  }

  @Override
  public void close() throws IOException {
    files.close();
    MoreFiles.deleteRecursively(scratch, RecursiveDeleteOption.ALLOW_INSECURE);
  }
}
