declare module "picomatch" {
  export default function picomatch(
    globs: string | string[],
    options: { dot?: boolean; nonegate?: boolean; flags?: string },
  ): (path: string) => boolean;
}
