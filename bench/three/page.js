// What three.js's own examples do for a glTF file: a room's light, antialiasing and the neutral tone map.
import * as THREE from "three";
import { RoomEnvironment } from "three/addons/environments/RoomEnvironment.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

async function draw(canvas) {
  const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
  renderer.toneMapping = THREE.NeutralToneMapping;
  const scene = new THREE.Scene().add((await new GLTFLoader().loadAsync("/model.glb")).scene);
  scene.environment = new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment()).texture;

  const { center, radius } = new THREE.Box3().setFromObject(scene).getBoundingSphere(new THREE.Sphere());
  const camera = new THREE.PerspectiveCamera(35, 1, radius / 10, radius * 10);
  camera.position
    .set(0.53, 0.37, 0.76)
    .setLength(3 * radius)
    .add(center);
  camera.lookAt(center);
  renderer.render(scene, camera);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

draw(document.querySelector("canvas")).then(
  (body) => fetch("/picture", { method: "POST", body }),
  (error) => fetch("/error", { method: "POST", body: String(error) }),
);
