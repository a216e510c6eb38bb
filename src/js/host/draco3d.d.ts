declare module "draco3d/draco_decoder_nodejs.js" {
  export default function start(options: object): unknown;
}
