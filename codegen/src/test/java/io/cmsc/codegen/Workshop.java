package io.cmsc.codegen;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorRequest;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorResponse;
import io.grpc.ServiceDescriptor;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** A folder in which a test runs protoc, the generator and javac. */
final class Workshop {
  private static final List<String> IMPORTS =
      List.of(
          "cmsc/options.proto",
          "google/protobuf/descriptor.proto",
          "google/protobuf/empty.proto",
          "google/protobuf/java_features.proto",
          "google/protobuf/timestamp.proto");

  private final Path root;
  private final List<String> files = new ArrayList<>();

  Workshop(Path root) throws IOException {
    this.root = root;
    for (String name : IMPORTS) {
      write("proto/" + name, resource(name));
    }
    for (String folder : List.of("messages", "stubs", "classes")) {
      Files.createDirectories(root.resolve(folder));
    }
  }

  static String resource(String name) throws IOException {
    try (InputStream in = Workshop.class.getResourceAsStream("/" + name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  Workshop add(String name, String text) throws IOException {
    write("proto/" + name, text);
    files.add(name);
    return this;
  }

  /** Has protoc parse the files and write their messages, then runs the generator. */
  CodeGeneratorResponse generate() throws Exception {
    Path protoc = Path.of("target/protoc.exe").toAbsolutePath();
    assertThat(protoc.toFile().setExecutable(true)).as("%s, which Maven fetches", protoc).isTrue();
    List<String> command =
        new ArrayList<>(
            List.of(
                protoc.toString(),
                "-Iproto",
                "--java_out=messages",
                "--descriptor_set_out=set.pb",
                "--include_imports",
                "--include_source_info"));
    command.addAll(files);
    Process process =
        new ProcessBuilder(command).directory(root.toFile()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    FileDescriptorSet set = FileDescriptorSet.parseFrom(Files.readAllBytes(root.resolve("set.pb")));
    CodeGeneratorRequest request =
        CodeGeneratorRequest.newBuilder()
            .addAllProtoFile(set.getFileList())
            .addAllFileToGenerate(files)
            .build();
    return Generator.generate(Generator.parse(request.toByteString().newInput()));
  }

  /** Compiles the stubs as ASCII with every warning on, and returns their sources by class. */
  Map<String, String> compile(CodeGeneratorResponse response) throws IOException {
    assertThat(response.getError()).isEmpty();
    Map<String, String> sources = new TreeMap<>();
    for (CodeGeneratorResponse.File file : response.getFileList()) {
      write("stubs/" + file.getName(), file.getContent());
      String name = file.getName().replaceAll("\\.java$", "").replace('/', '.');
      assertThat(sources.put(name, file.getContent())).as("an earlier %s", name).isNull();
    }
    javac("messages", "-nowarn", "-encoding", "UTF-8");
    javac("stubs", "-Xlint:all,-path", "-Xdoclint:all,-missing", "-Werror", "-encoding", "ASCII");
    return sources;
  }

  /** Loads compiled stubs, which ties each method to the messages' own descriptors. */
  List<ServiceDescriptor> load(Iterable<String> classes) throws Exception {
    URL[] path = {root.resolve("classes").toUri().toURL()};
    List<ServiceDescriptor> services = new ArrayList<>();
    try (URLClassLoader loader = new URLClassLoader(path, getClass().getClassLoader())) {
      for (String name : classes) {
        services.add(
            (ServiceDescriptor)
                loader.loadClass(name).getMethod("getServiceDescriptor").invoke(null));
      }
    }
    return services;
  }

  private void javac(String folder, String... flags) throws IOException {
    List<Path> sources;
    try (Stream<Path> all = Files.walk(root.resolve(folder))) {
      sources = all.filter(Files::isRegularFile).toList();
    }
    if (sources.isEmpty()) {
      return;
    }
    String classes = root.resolve("classes").toString();
    String classPath = classes + File.pathSeparator + System.getProperty("java.class.path");
    List<String> options = new ArrayList<>(List.of("-proc:none", "-d", classes, "-cp", classPath));
    options.addAll(List.of(flags));
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    StringWriter output = new StringWriter();
    try (StandardJavaFileManager manager = javac.getStandardFileManager(null, null, null)) {
      var units = manager.getJavaFileObjectsFromPaths(sources);
      boolean compiled = javac.getTask(output, manager, null, options, null, units).call();
      assertThat(compiled).as("%s", output).isTrue();
    }
  }

  private void write(String name, String text) throws IOException {
    Path file = root.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }
}
