import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;

/**
 * Runs a main class from a folder of jars that Beam cannot list.
 *
 * <p>A job server sends the engine, with every job, each jar that its class loader reports. The
 * engines here run from the same jars, so this loader reports none.
 *
 * <p>Usage: {@code java Unstaged.java JAR_FOLDER CLASS [ARGUMENT...]}
 */
public final class Unstaged extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  private Unstaged(File folder) throws Exception {
    super(new URL[0], ClassLoader.getPlatformClassLoader());
    File[] jars = folder.listFiles((dir, name) -> name.endsWith(".jar"));
    Arrays.sort(jars);
    for (File jar : jars) {
      addURL(jar.toURI().toURL());
    }
  }

  @Override
  public URL[] getURLs() {
    return new URL[0];
  }

  public static void main(String[] args) throws Exception {
    ClassLoader loader = new Unstaged(new File(args[0]));
    Thread.currentThread().setContextClassLoader(loader);
    Object rest = Arrays.copyOfRange(args, 2, args.length);
    loader.loadClass(args[1]).getMethod("main", String[].class).invoke(null, rest);
  }
}
