cmake_minimum_required(VERSION 3.19)
project(qiskit_bnb_routing LANGUAGES CXX)

# Each `pip install` clears this level's object files, and keeps those of a subdirectory.
add_subdirectory(qiskit_bnb_routing/kernel kernel)
